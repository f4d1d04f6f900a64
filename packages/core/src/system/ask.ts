import { findOnPath } from './paths.ts';

/** A program of the system's that takes longer than this is stuck. */
const PATIENCE = 5000;

/** Runs one of the system's own programs, and gives what it printed. Undefined if it is missing or fails. */
export function ask(
  name: string,
  args: readonly string[],
  stdin: number | 'ignore' = 'ignore',
): string | undefined {
  const program = findOnPath(name, '/bin:/usr/bin') ?? findOnPath(name);
  if (!program) return undefined;
  const { status, stdout } = process.getBuiltinModule('node:child_process').spawnSync(program, args, {
    cwd: '/',
    env: { LC_ALL: 'C' },
    stdio: [stdin, 'pipe', 'ignore'],
    encoding: 'latin1',
    maxBuffer: Infinity,
    // With a timeout Deno gives the program a group of its own, from which it may not change the terminal.
    timeout: process.versions.deno && stdin !== 'ignore' ? undefined : PATIENCE,
    killSignal: 'SIGKILL',
  });
  return status === 0 ? stdout : undefined;
}
