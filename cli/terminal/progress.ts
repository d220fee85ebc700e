import type { Observer } from '../../lib/client/follow.ts';
import type { StageProgress } from '../../lib/runs/result.ts';
import { plain, say } from './output.ts';

const BAR_WIDTH = 20;

export function createObserver(): Observer {
  const started = performance.now();
  const elapsed = (): string => duration(performance.now() - started);
  const said = new Set<string>();
  const sayOnce = (line: string, ending = ''): void => {
    if (!said.has(line)) say(line + ending);
    said.add(line);
  };
  if (process.stderr.isTTY && process.env.TERM !== 'dumb') return liveObserver(sayOnce, elapsed);
  return {
    progress(stages) {
      for (const stage of stages)
        if (stage.done > 0) sayOnce(`${stage.step}: ${counts(stage)}`, `, ${elapsed()} elapsed`);
    },
    status(lines) {
      for (const line of lines) sayOnce(line, `, ${elapsed()} elapsed`);
    },
    notice: (text) => sayOnce(text),
  };
}

/** Such as `42 s` or `3 min 5 s`. */
function duration(milliseconds: number): string {
  const seconds = Math.round(milliseconds / 1000);
  return seconds < 60 ? `${seconds} s` : `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

/** Redraws its lines in place. Notices stay, above them. */
function liveObserver(sayOnce: (line: string) => void, elapsed: () => string): Observer {
  let [bars, statuses, drawn]: [string[], string[], number] = [[], [], 0];
  const draw = (lines: string[] = [...bars, ...statuses, `  ${elapsed()} elapsed`]): void => {
    const erase = drawn > 0 ? `\x1b[${drawn}F\x1b[J` : '';
    process.stderr.write(
      erase + lines.map((line) => `${line.slice(0, (process.stderr.columns || 80) - 1)}\n`).join(''),
    );
    drawn = lines.length;
  };
  return {
    progress(stages) {
      bars = stages.map(bar);
      draw();
    },
    status(lines) {
      statuses = lines.map((line) => `  ${plain(line).replaceAll('\n', ' ')}`);
      draw();
    },
    notice(text) {
      draw([]);
      sayOnce(text);
      draw();
    },
  };
}

function counts({ done, total, cached }: StageProgress): string {
  return `${done}/${total}${cached > 0 ? ` (${cached} cached)` : ''}`;
}

function bar(stage: StageProgress): string {
  const filled = Math.floor((BAR_WIDTH * stage.done) / stage.total);
  const mark = stage.done === stage.total ? '✓' : ' ';
  return `${mark} ${stage.step.padEnd(12)} ${'█'.repeat(filled).padEnd(BAR_WIDTH, '░')} ${counts(stage)}`;
}
