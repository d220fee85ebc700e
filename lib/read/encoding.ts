import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { createRequire } from 'node:module';
import { onFirstNeed } from '../first-need.ts';
import { NotATableError, readStart } from './format.ts';
import type { LocalFile } from './unpack.ts';

/** Most files are UTF-8, and do without it. */
const iconv = onFirstNeed((): typeof import('iconv-lite') => createRequire(import.meta.url)('iconv-lite'));

type WideEncoding = 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be';

interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

const SAMPLE_BYTES = 1 << 16;
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what gives a binary file away
const CONTROL_CHARACTERS = /[\x00-\x08\x0e-\x19]/g;

/** The file's text in pieces, with no byte-order mark and with LF for every kind of line end. */
export async function* decode(file: LocalFile): AsyncGenerator<string> {
  const wide = wideEncoding(await readStart(file, 1024));
  const decoder = wide ? iconv().getDecoder(wide) : narrowDecoder();
  let first = true;
  let afterReturn = false;
  const tidy = (piece: string): string => {
    let text = afterReturn && piece.startsWith('\n') ? piece.slice(1) : piece;
    if (piece) afterReturn = piece.endsWith('\r');
    if (first && text) {
      refuseBinary(text, file);
      text = text.replace(/^\ufeff+/, '');
      first = false;
    }
    return text.replace(/\r\n?/g, '\n');
  };
  for await (const bytes of createReadStream(file.path)) yield tidy(decoder.write(bytes));
  yield tidy(decoder.end() ?? '');
}

/** Whether the file starts as UTF-8 with either LF or CRLF line ends, which DuckDB reads as it is. */
export async function startsAsPlainUtf8(file: LocalFile): Promise<boolean> {
  const start = await readStart(file, SAMPLE_BYTES);
  const lines = start.subarray(0, start.lastIndexOf('\n') + 1);
  if (wideEncoding(start) || lines.length === 0 || !isUtf8(lines)) return false;
  return !lines.includes('\r') || !/\r(?!\n)|(?<!\r)\n/.test(lines.toString('latin1'));
}

function wideEncoding(start: Buffer): WideEncoding | undefined {
  const mark = start.toString('hex', 0, 4);
  if (mark === 'fffe0000') return 'utf-32le';
  if (mark === '0000feff') return 'utf-32be';
  if (mark.startsWith('fffe')) return 'utf-16le';
  if (mark.startsWith('feff')) return 'utf-16be';
  // Tables are mostly ASCII, so in UTF-16 every other byte is zero.
  const zeroShare = (side: number): number =>
    start.filter((byte, index) => byte === 0 && index % 2 === side).length / (start.length / 2);
  const [even, odd] = [zeroShare(0), zeroShare(1)];
  if (odd > 0.3 && even < 0.05) return 'utf-16le';
  if (even > 0.3 && odd < 0.05) return 'utf-16be';
  return undefined;
}

/** Takes each run of non-ASCII bytes as UTF-8 if it is valid, else as Windows-1252, so it needs no look ahead. */
function narrowDecoder(): Decoder {
  let held: Buffer = Buffer.alloc(0);
  return {
    write(chunk: Buffer): string {
      const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
      const end = bytes.findLastIndex((byte) => byte < 0x80) + 1 || bytes.length;
      held = bytes.subarray(end);
      return decodeNarrow(bytes.subarray(0, end));
    },
    end: (): string => decodeNarrow(held),
  };
}

function decodeNarrow(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString('latin1').replace(/[\x80-\xff]+/g, (run) => {
    const runBytes = Buffer.from(run, 'latin1');
    return isUtf8(runBytes) ? runBytes.toString() : iconv().decode(runBytes, 'windows-1252');
  });
}

function refuseBinary(text: string, file: LocalFile): void {
  const start = text.slice(0, 4096);
  if ((start.match(CONTROL_CHARACTERS)?.length ?? 0) > start.length / 100) {
    throw new NotATableError('this is a binary file of an unknown kind. Export the data as text, such as CSV.', {
      file: file.name,
    });
  }
}
