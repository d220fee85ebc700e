import type { Observer } from '../../lib/client/follow.ts';
import type { StageProgress } from '../../lib/runs/result.ts';
import { say } from './output.ts';

const BAR_WIDTH = 20;

export function createObserver(): Observer {
  const live = process.stderr.isTTY && process.env.TERM !== 'dumb';
  const said = new Set<string>();
  const sayOnce = (line: string): void => {
    if (!said.has(line)) say(line);
    said.add(line);
  };
  let drawn: StageProgress[] = [];
  const erase = (): string => (drawn.length > 0 ? `\x1b[${drawn.length}F\x1b[J` : '');
  const redraw = (stages: StageProgress[]): void => {
    const lines = stages.map((stage) => `${bar(stage).slice(0, (process.stderr.columns || 80) - 1)}\n`);
    process.stderr.write(erase() + lines.join(''));
    drawn = stages;
  };
  return {
    progress(stages) {
      if (live) return redraw(stages);
      for (const stage of stages) if (stage.done > 0) sayOnce(`${stage.step}: ${counts(stage)}`);
    },
    notice(text) {
      const stages = drawn;
      if (live) redraw([]);
      sayOnce(text);
      if (live) redraw(stages);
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
