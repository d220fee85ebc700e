import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { ROOT } from './files.ts';

export const MAIN = join(ROOT, 'dist/cli/main.js');

/** The developer's own cluster, store and profile must not leak into a test. */
const inherited = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(TEMPORAL_|AWS_|npm_|HEADRACE_(?!CACHE))/.test(name)),
);
export const ISOLATED = {
  ...inherited,
  HEADRACE_OFFLINE: '1',
  AWS_EC2_METADATA_DISABLED: 'true',
  TEMPORAL_CONFIG_FILE: join(ROOT, 'absent.toml'),
};

export function spawnCli(cwd: string, args: string[], env = {}) {
  const child = spawn(process.execPath, [MAIN, ...args], { cwd, env: { ...ISOLATED, ...env } });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (chunk) => (output.stdout += chunk));
  child.stderr.on('data', (chunk) => (output.stderr += chunk));
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  const prints = (pattern: RegExp) =>
    until(
      () => pattern.exec(output.stdout + output.stderr),
      () => `No ${pattern} in: ${output.stdout}${output.stderr}`,
    );
  return { child, ended, prints };
}

/** A command that runs in the background until the test ends. */
export function start(cwd: string, args: string[], env = {}) {
  const command = spawnCli(cwd, args, env);
  onTestFinished(() => void command.child.kill('SIGKILL'));
  return command;
}

export const headrace = (cwd: string, args: string[], env = {}) => spawnCli(cwd, args, env).ended;

/** The result of a command that must succeed, with its files as absolute paths. */
export async function json(cwd: string, args: string[], env = {}) {
  const { code, stdout, stderr } = await headrace(cwd, [...args, '--json'], env);
  expect(code, stderr).toBe(0);
  const result = JSON.parse(stdout);
  for (const role in result.files ?? {}) result.files[role] = resolve(cwd, result.files[role]);
  return result;
}

/** Checks that a command ends as bad input does, and answers with its one message. */
export async function refusal(cwd: string, args: string[], env = {}) {
  const { code, stdout, stderr } = await headrace(cwd, args, env);
  const errors = stderr.split('\n').filter((line) => line.startsWith('Error: '));
  expect({ code, stdout, messages: errors.length }, stderr).toEqual({ code: 2, stdout: '', messages: 1 });
  expect(stderr).not.toMatch(/^\s+at |Retrying/m);
  return errors[0];
}

export function until<T>(look: () => T | Promise<T>, complaint = () => `Never true: ${look}`) {
  return vi.waitFor(
    async () => {
      const found = await look();
      if (!found) throw new Error(complaint());
      return found as NonNullable<T>;
    },
    { timeout: 60_000, interval: 25 },
  );
}

export function processes() {
  const lines = execFileSync('ps', ['-eww', '-o', 'pid=,ppid=,stat=,args='], { encoding: 'utf8' }).trim().split('\n');
  return lines
    .map((line) => line.trim().split(/\s+/))
    .filter(([, , state]) => !state.startsWith('Z'))
    .map(([pid, parent, , ...args]) => ({ pid: Number(pid), parent: Number(parent), command: args.join(' ') }));
}
