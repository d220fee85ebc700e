import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { InputError, step } from 'headrace/pipeline';

export const square = step(import.meta.url, async (n) => n * n);

export const save = step(import.meta.url, (text, { artifacts }) => artifacts.saveBytes(text));

export const read = step(import.meta.url, async (ref, { artifacts }) => String(await artifacts.loadBytes(ref)));

/** Notes each attempt in a file, and misbehaves on the first `times` of them. */
export const misbehave = step(import.meta.url, async ({ notes, how, times }) => {
  appendFileSync(notes, `${process.pid}\n`);
  const attempt = readFileSync(notes, 'utf8').trim().split('\n').length;
  if (attempt > times) return attempt;
  if (how === 'crash') process.kill(process.pid, 'SIGKILL');
  if (how === 'refuse') throw new InputError('the cause.', { file: 'a.csv', line: 3 });
  if (how === 'spin') for (;;) writeFileSync(`${notes}.alive`, '');
  throw new Error('a passing fault');
});
