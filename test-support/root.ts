import { spawn } from 'node:child_process';
import { dirname } from 'node:path';
import { onTestFinished, test } from 'vitest';
import { PRIVATE_PIDS } from './private-pids.ts';
import { watch, writeProgram } from './program.ts';

export const isRoot = process.getuid?.() === 0;

/** The only kind of test that an ordinary user's run leaves out. */
export function testAsRoot(name: string, body: () => Promise<void>) {
  test.runIf(isRoot)(`${name} (needs root)`, body);
}

/** Runs a program with pids and mounts of its own, after `prefix` if there is one. All in there ends with it. */
export function runInPrivate(source: string, prefix: readonly string[] = []) {
  const file = writeProgram(source);
  const [program, ...args] = [...PRIVATE_PIDS, ...prefix, process.execPath, file];
  const { child, ended } = watch(spawn(program, args, { cwd: dirname(file) }));
  onTestFinished(() => void child.kill('SIGKILL'));
  return ended;
}
