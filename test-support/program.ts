import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from './scratch.ts';

/** Writes a Node program that can import the built packages, and returns its path. */
export function writeProgram(source: string) {
  const path = scratch({ 'main.mjs': source });
  symlinkSync(join(import.meta.dirname, '../node_modules'), path('node_modules'));
  return path('main.mjs');
}

/** Starts such a program without Brood's help. */
export function startProgram(source: string, options: SpawnOptions = {}) {
  const file = writeProgram(source);
  return watch(spawn(process.execPath, [file], { cwd: join(file, '..'), ...options }));
}

/** `output` grows as the child prints, and `ended` has how it ended. */
export function watch(child: ChildProcess) {
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name]?.setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  const ended = new Promise<typeof output & { exitCode: number | null; signal: string | null }>((resolve) =>
    child.on('close', (exitCode, signal) => resolve({ ...output, exitCode, signal })),
  );
  return { child, output, ended };
}

export function runProgram(source: string, options: SpawnOptions = {}) {
  return startProgram(source, options).ended;
}
