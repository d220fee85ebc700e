import type { RunResult } from '../../lib/runs/result.ts';
import { describePublication, scoreTable } from '../../lib/runs/tables.ts';
import { count } from '../../lib/wording.ts';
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
  if (result.device) line('Device', result.device === 'cpu' ? 'the processor, as there is no GPU' : result.device);
  if (published) line('Model', describePublication(published));
  if (model && model.version !== published?.version)
    line(published ? 'Used' : 'Model', `${model.name} version ${model.version}`);
  for (const warning of warnings) line('Warning', warning);
  // Roles such as `model/fold-1/weights.bin` are the files of one folder, which is named once.
  const paths = Object.entries(files).map(([role, path]) => {
    const [first] = role.split('/');
    return [first, path.slice(0, path.length - (role.length - first.length))] as const;
  });
  for (const [role, path] of new Map(paths.reverse())) line(role[0].toUpperCase() + role.slice(1), path);
}
