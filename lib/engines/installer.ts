import { execFile } from 'node:child_process';
import { basename } from 'node:path';
import { promisify, stripVTControlCharacters } from 'node:util';
import { hasCode } from '../errors.ts';

const MOST_LINES = 2;
const MOST_CHARACTERS = 300;

export class MissingProgram extends Error {}

interface Options {
  /** What the message calls it. Default: the program's name. */
  name?: string;
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  minutes?: number;
}

/** Runs a package manager, a compiler or an install script. A failure is thrown with the lines that explain it. */
export async function runInstaller(
  program: string,
  args: string[],
  { name = basename(program), minutes = 30, ...options }: Options = {},
): Promise<void> {
  try {
    await promisify(execFile)(program, args, { ...options, timeout: minutes * 60_000, maxBuffer: 64 << 20 });
  } catch (error) {
    if (hasCode(error, 'ENOENT')) throw new MissingProgram(`there is no ${name} on the PATH.`);
    const { killed, signal, stdout = '', stderr = '' } = error as Record<string, string | undefined>;
    if (killed) throw new Error(`${name} did not finish in ${minutes} minutes.`);
    const output = tellingLines(`${stdout}\n${stderr}`);
    throw new Error(`${name} ${signal ? `crashed with ${signal}` : 'failed'}${output ? `: ${output}` : '.'}`);
  }
}

/** The first lines that report an error, or else the last line. A mirror's address may hold a password. */
function tellingLines(output: string): string {
  const lines = stripVTControlCharacters(output)
    .replace(/\/\/[^\s/]*@/g, '//')
    .split(/[\r\n]+/)
    .map((line) => line.trim().slice(0, MOST_CHARACTERS))
    .filter(Boolean);
  // Node quotes the source line that threw, and a stack, around an error's own line.
  const errors = lines.filter(
    (line) => /error\b|ERR!|not found/i.test(line) && !/^(at|throw|return|Emitted) |new \w*Error\(/.test(line),
  );
  return (errors.length > 0 ? errors.slice(0, MOST_LINES) : lines.slice(-1)).join(' ');
}
