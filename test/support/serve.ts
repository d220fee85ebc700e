import { spawnCli } from './cli.ts';

/** `serve` on a free port, once it has loaded the current versions. */
export async function startServe(folder: string, flags: string[] = [], env = {}) {
  const command = spawnCli(folder, ['serve', '--port', '0', ...flags], env);
  const stop = async () => {
    command.child.kill('SIGKILL');
    await command.ended;
  };
  const [, port] = await command.prints(/Console +\S+:(\d+)\/.*Ready/s).catch(async (error) => {
    await stop();
    throw error;
  });
  return { ...command, ...clientOf(`http://127.0.0.1:${port}`), stop };
}

export function clientOf(url: string) {
  const ask = async (path: string, init?: RequestInit) => {
    const response = await fetch(url + path, init);
    const text = await response.text();
    const isJson = response.headers.get('content-type')?.includes('json');
    return { status: response.status, body: isJson ? JSON.parse(text) : text };
  };
  /** A body that is no text or bytes is sent as JSON. */
  const predict = (model: string, body, init = {}) =>
    ask(`/v1/models/${model}:predict`, {
      method: 'POST',
      body: typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body),
      ...init,
    });
  return { url, ask, predict };
}
