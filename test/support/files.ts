import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, describe } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const made: string[] = [];
// A server must be stopped by then: in an afterAll of its own, since what a beforeAll returns is called later.
afterAll(() => {
  for (const folder of made) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});

/** A new folder that holds the given files, and is deleted when the test file ends. */
export function folderWith(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'headrace-test-'));
  made.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** A suite on the real data beside the checkout. It is skipped, with a notice, where that is absent. */
export function describeRealData(title: string, pipeline: string, suite: (data: string) => void) {
  const data = join(ROOT, '..', 'shared', 'data', pipeline);
  if (!existsSync(data)) console.warn(`Skipping "${title}": ../shared/data/${pipeline} is absent.`);
  describe.skipIf(!existsSync(data))(title, () => suite(data));
}

/** Rows as objects of text. It handles the quoting that result files use, without line breaks in cells. */
export function parseCsv(text: string) {
  const [header, ...rows] = text
    .trimEnd()
    .split('\n')
    .map((line) =>
      [...line.matchAll(/(?:^|,)(?:"((?:[^"]|"")*)"|([^,]*))/g)].map((m) => m[1]?.replaceAll('""', '"') ?? m[2]),
    );
  return rows.map((row) => Object.fromEntries(header.map((name, index) => [name, row[index]])));
}

export const readCsv = (path: string) => parseCsv(readFileSync(path, 'utf8'));
