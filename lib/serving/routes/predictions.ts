import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { count, quote } from '../../wording.ts';
import { jsonResponse, Refusal } from '../refusal.ts';
import type { App, Parts } from '../service.ts';

const VERB = ':predict';

/** TensorFlow Serving's two routes. A request is checked against the limits before its body is read. */
export function addPredictions(app: App, { lines, limits, meters }: Parts): void {
  async function predict(incoming: IncomingMessage, name: string, version?: string): Promise<Response> {
    const started = performance.now();
    let status = 500;
    meters.inFlight++;
    try {
      if (meters.inFlight > limits.requests)
        throw new Refusal(429, `The server has ${count(limits.requests)} predictions in flight, which is its limit.`);
      const body = await readBody(incoming, limits.bodyBytes);
      const line = await lines.named(name);
      const loaded =
        version === undefined ? (line.current ?? (await line.whenCurrent())) : await line.named(versionIn(version));
      const outcome = await loaded.predict(body);
      if (outcome.status !== 200) throw new Refusal(outcome.status, outcome.text);
      status = 200;
      return jsonResponse(200, outcome.text);
    } catch (error) {
      if (error instanceof Refusal) ({ status } = error);
      throw error;
    } finally {
      meters.inFlight--;
      meters.count(name, status, performance.now() - started);
    }
  }

  app.post('/v1/models/:target', ({ env, req }) => predict(env.incoming, withoutVerb(req.param('target'))));
  app.post('/v1/models/:name/versions/:target', ({ env, req }) =>
    predict(env.incoming, req.param('name'), withoutVerb(req.param('target'))),
  );
}

export function versionIn(text: string): number {
  refuseVerb(text);
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new Refusal(404, `${quote(text)} is not a version, such as 3.`);
}

/** For the routes that only read. */
export function refuseVerb(target: string): void {
  if (target.endsWith(VERB)) throw new Refusal(405, 'A prediction is asked for with POST.');
}

function withoutVerb(target: string): string {
  if (target.endsWith(VERB)) return target.slice(0, -VERB.length);
  throw new Refusal(404, `The address of a prediction ends in ${VERB}.`);
}

/** Whatever its content type, since TensorFlow Serving's clients often leave that to curl. */
function readBody(incoming: IncomingMessage, mostBytes: number): Promise<string> {
  const { 'content-length': length, 'content-encoding': encoding = 'identity' } = incoming.headers;
  const tooLarge = (): Refusal => new Refusal(413, `The body is larger than the limit of ${count(mostBytes)} bytes.`);
  if (Number(length) > mostBytes) throw tooLarge();
  if (encoding !== 'identity') throw new Refusal(415, 'The body must not be compressed.');
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    incoming.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes <= mostBytes) chunks.push(chunk);
      else if (bytes - chunk.length <= mostBytes) reject(tooLarge());
    });
    incoming.on('end', () => {
      const body = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      if (!isUtf8(body)) return reject(new Refusal(400, 'The body is not UTF-8, which JSON must be.'));
      const text = body.toString();
      resolve(text.startsWith('\uFEFF') ? text.slice(1) : text);
    });
    incoming.on('close', () => incoming.complete || reject(new Refusal(400, 'The body was cut short.')));
  });
}
