// The reason that a server gives in the body of a refusal, made fit for a message, a log and a history.
import { unescape as unescapeUrl } from 'node:querystring';
import { stripVTControlCharacters } from 'node:util';

const MOST_BYTES = 16_384;
const MOST_CHARACTERS = 300;
const MASK = '***';
/** A value shorter than this, such as the 1 of `dl=1`, is masked only where it stands alone. */
const SHORT_SECRET = 8;

const JSON_FIELDS = ['reason', 'message', 'detail', 'error_description', 'error', 'errors', 'msg', 'title'];
/** Those of S3, Azure and Google, and of map services such as GIBS. Other elements may repeat the request's signature. */
const XML_ELEMENTS = /<(?:\w+:)?(?:Code|Message|ExceptionText|ServiceException)(?:\s[^>]*)?>([^<]*)/g;
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
/** What is likely a secret, whoever it came from: a named key, a bearer token, a URL's password, or a long token. */
const LIKELY_SECRETS = [
  /(?<=(?:key|token|secret|password|signature|sig|credential)"?(?:=|":\s*"))[^\s"&]+/gi,
  /(?<=\bBearer )[\w.~+/=-]{16,}/g,
  /(?<=\/\/)[^\s/@]+(?=@)/g,
  /(?<![a-z\d])(?=[a-z]*\d)[a-z\d]{32,}/gi,
];

/** An address's user and password, and the values in its query. */
export function secretsIn({ username, password, search }: URL, hasPublicQuery = false): string[] {
  const values = hasPublicQuery ? [] : search.slice(1).split('&');
  // A token may stand in the place of the user's name.
  return [username, password, ...values.map((pair) => pair.slice(pair.indexOf('=') + 1))];
}

/** Empty where the body is no text, or cannot be read. */
export async function reasonIn(body: AsyncIterable<Uint8Array>, secrets: string[]): Promise<string> {
  const text = await startOf(body);
  if (text.includes('\0')) return '';
  // Masked before it is cut, so that no part of a secret is left.
  const reason = masked(sentenceIn(text.trim()), secrets);
  const line = stripVTControlCharacters(reason)
    .replace(/[\s\p{C}]+/gu, ' ')
    .trim();
  return line.length > MOST_CHARACTERS ? `${line.slice(0, MOST_CHARACTERS).trimEnd()}…` : line;
}

async function startOf(body: AsyncIterable<Uint8Array>): Promise<string> {
  let bytes = Buffer.alloc(0);
  try {
    for await (const chunk of body) {
      bytes = Buffer.concat([bytes, chunk]);
      if (bytes.length >= MOST_BYTES) break;
    }
  } catch {
    // The status still says what happened, and what came so far may end in the middle of a secret.
    return '';
  }
  return bytes.toString('utf8', 0, MOST_BYTES);
}

function sentenceIn(text: string): string {
  if (text.startsWith('<')) {
    const said = [...text.matchAll(XML_ELEMENTS)].map(([, content]) => content.trim());
    const title = /<title[^>]*>([^<]*)/i.exec(text)?.[1];
    const content = title ?? (said.join(': ') || text.replace(/<(script|style)\b.*?(<\/\1>|$)|<[^>]*(>|$)/gis, ' '));
    return content
      .replace(/&#(x[\da-f]{1,4}|\d{1,4});/gi, (_, code: string) => String.fromCharCode(Number(`0${code}`)))
      .replace(/&(amp|lt|gt|quot|apos);/g, (_, name: string) => ENTITIES[name]);
  }
  try {
    const value: unknown = JSON.parse(text);
    return messageIn(value) || JSON.stringify(value);
  } catch {
    return text;
  }
}

function messageIn(value: unknown): string {
  if (typeof value === 'string') return value;
  if (Array.isArray(value)) return value.map(messageIn).filter(Boolean).join('; ');
  if (typeof value !== 'object' || value === null) return '';
  return JSON_FIELDS.map((field) => messageIn((value as Record<string, unknown>)[field])).find(Boolean) ?? '';
}

function masked(text: string, secrets: string[]): string {
  const spellings = secrets.flatMap((secret) => {
    const decoded = unescapeUrl(secret);
    // A page that sends the user to sign in quotes the address, encoded once more.
    return [secret, decoded, decoded.replaceAll('+', ' '), encodeURIComponent(decoded), encodeURIComponent(secret)];
  });
  const known = [...new Set(spellings)]
    .filter(Boolean)
    .sort((a, b) => b.length - a.length)
    .map((secret) => {
      const literal = secret.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
      return new RegExp(secret.length < SHORT_SECRET ? `(?<!\\w)${literal}(?!\\w)` : literal, 'gi');
    });
  return [...known, ...LIKELY_SECRETS].reduce((rest, pattern) => rest.replace(pattern, MASK), text);
}
