import type { Observer } from '../../lib/client/follow.ts';
import type { StageProgress } from '../../lib/runs/result.ts';
import { plain, say } from './output.ts';

const BAR_WIDTH = 20;

export function createObserver(): Observer {
  const said = new Set<string>();
  const sayOnce = (line: string): void => {
    if (!said.has(line)) say(line);
    said.add(line);
  };
  if (process.stderr.isTTY && process.env.TERM !== 'dumb') return liveObserver(sayOnce);
  return {
    progress(stages) {
      for (const stage of stages) if (stage.done > 0) sayOnce(`${stage.step}: ${counts(stage)}`);
    },
    status: (lines) => lines.forEach(sayOnce),
    notice: sayOnce,
  };
}

/** Redraws its lines in place. Notices stay, above them. */
function liveObserver(sayOnce: (line: string) => void): Observer {
  let [bars, statuses, drawn]: [string[], string[], number] = [[], [], 0];
  const draw = (lines: string[] = [...bars, ...statuses]): void => {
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
