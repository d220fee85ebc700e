import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { startDevServer } from '../../infra/dev-server.ts';
import { findTemporal } from '../../infra/engines.ts';
import { folderWith } from '../support/files.ts';

// What the server does if its UI's port is taken in the instant after it has checked that the port is free.
const LOSE_THE_PORT = `echo '{"level":"FATAL","message":"bind: address already in use"}'; exit 1`;

function scripted(script) {
  const folder = folderWith({ temporal: `#!/bin/sh\n${script}\n` });
  chmodSync(join(folder, 'temporal'), 0o755);
  return { executable: join(folder, 'temporal'), folder };
}

it('starts the server again when it loses the port of its UI', async () => {
  const real = await findTemporal(true, () => {});
  const server = await startDevServer(
    scripted(`[ -e "$0.tried" ] && exec "${real}" "$@"; touch "$0.tried"; ${LOSE_THE_PORT}`),
  );
  onTestFinished(() => void server.process.kill('SIGKILL'));
  expect((await fetch(`${server.uiUrl}/api/v1/namespaces/default`)).status).toBe(200);
});

it('names the cause when the server never starts', async () => {
  await expect(startDevServer(scripted(LOSE_THE_PORT))).rejects.toThrow(/did not start: .*address already in use/);
});
