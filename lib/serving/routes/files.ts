// The runs' reports and files, and the published forecasts' pages. Nothing else of the store can be reached.
import { extname } from 'node:path';
import { Readable } from 'node:stream';
import { RunLog, type RunRecord } from '../../runs/log.ts';
import type { Store } from '../../store/store.ts';
import { quote } from '../../wording.ts';
import { Refusal } from '../refusal.ts';
import type { App, Parts } from '../service.ts';
import { fromStore, streamArtifact } from '../stored.ts';

const TYPES: Record<string, string> = {
  '.csv': 'text/csv; charset=utf-8',
  '.geojson': 'application/geo+json',
  '.html': 'text/html; charset=utf-8',
  '.json': 'application/json',
  '.png': 'image/png',
  '.txt': 'text/plain; charset=utf-8',
};
/** A report holds a pipeline's own script, which gets none of the console's rights. */
const SANDBOX = 'sandbox allow-scripts allow-downloads allow-popups';
/** A run's id is one part of a path in the store. */
const MOST_ID_CHARACTERS = 255;
const FORECAST_FILE = /^\/(forecasts\/[\w-]{1,64}\/)([\d-]{1,10}\/)?(\w{1,64}\.\w{1,8})?$/;

export const filePath = (runId: string, name: string): string =>
  `/runs/${encodeURIComponent(runId)}/${encodeURIComponent(name)}`;

export function addFiles(app: App, { store }: Parts): void {
  async function send(runId: string, name?: string): Promise<Response> {
    const { files = {} } = (await findRun(runId, store)).result ?? {};
    const file = name === undefined ? files.report : Object.values(files).find((own) => own.name === name);
    if (!file) throw new Refusal(404, `Run ${runId} has no ${name === undefined ? 'report' : `file ${quote(name)}`}.`);
    return fileResponse(
      file.name,
      Readable.toWeb(await fromStore(streamArtifact(store, file))) as ReadableStream,
      file.size,
    );
  }

  // A browser is sent to where the report's links to its files work.
  app.get('/runs/:runId', ({ req, redirect }) =>
    req.header('accept')?.includes('text/html')
      ? redirect(filePath(req.param('runId'), 'report.html'))
      : send(req.param('runId')),
  );
  app.get('/runs/:runId/:name{.+}', ({ req }) => send(req.param('runId'), req.param('name')));

  app.get('/forecasts/*', async ({ req }) => {
    const [, folder, date = '', file = date ? 'report.html' : 'index.html'] = FORECAST_FILE.exec(req.path) ?? [];
    const stored = folder && (await fromStore(store.get(folder + date + file)));
    if (!stored) throw new Refusal(404, 'There is no such forecast.');
    return fileResponse(file, stored.bytes);
  });
}

export async function findRun(runId: string, store: Store): Promise<RunRecord> {
  const isPossible = runId !== '' && encodeURIComponent(runId).replaceAll('.', '%2E').length <= MOST_ID_CHARACTERS;
  const record = isPossible ? await fromStore(new RunLog(store).get(runId)) : undefined;
  if (record) return record;
  throw new Refusal(404, `There is no run ${quote(runId)}.`);
}

export function fileResponse(name: string, body: Buffer | ReadableStream, size?: number): Response {
  const type = TYPES[extname(name).toLowerCase()] ?? 'application/octet-stream';
  const encoded = encodeURIComponent(name).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
  return new Response(body as BodyInit, {
    headers: {
      'content-type': type,
      'content-disposition': `inline; filename*=UTF-8''${encoded}`,
      'content-security-policy': SANDBOX,
      'x-content-type-options': 'nosniff',
      ...(size !== undefined && { 'content-length': String(size) }),
    },
  });
}
