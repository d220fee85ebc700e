import { count, describePublication, scoreTable } from '../../lib/report/wording.ts';
import type { RunResult } from '../../lib/runs/result.ts';
import { print, table } from './output.ts';

export function printResult(result: RunResult): void {
  const { rows, metrics, published, model, steps, warnings, files } = result;
  print();
  if (metrics) {
    const scores = scoreTable(metrics, result.best);
    print(`${table(scores.header, scores.rows)}\n`);
  }
  if (result.preview) print(`${table(result.preview.header, result.preview.rows)}\n`);
  const line = (label: string, text: string): void => print(`${label.padEnd(12)} ${text}`);
  const dropped = Object.entries(rows.dropped).map(([reason, n]) => `${count(n)} dropped: ${reason}`);
  if (rows.read > 0) line('Rows', [`${count(rows.read)} read, ${count(rows.kept)} kept`, ...dropped].join('; '));
  line('Steps', `${count(steps.ran)} ran, ${count(steps.cached)} cached`);
  if (published) line('Model', describePublication(published));
  if (model) line('Model', `${model.name} version ${model.version}`);
  for (const warning of warnings) line('Warning', warning);
  for (const [role, path] of Object.entries(files).reverse()) line(role[0].toUpperCase() + role.slice(1), path);
}
