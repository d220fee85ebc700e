/** Ends a request with this status, and `{ error }` as its body. */
export class Refusal extends Error {
  override name = 'Refusal';
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export function jsonResponse(status: number, text: string, headers?: Record<string, string>): Response {
  return new Response(text, { status, headers: { 'content-type': 'application/json', ...headers } });
}

export function errorResponse({ status, message }: Refusal, headers?: Record<string, string>): Response {
  const retry = status === 429 || status === 503 ? { 'retry-after': '1' } : undefined;
  return jsonResponse(status, JSON.stringify({ error: message }), { ...retry, ...headers });
}
