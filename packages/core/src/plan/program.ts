import { namedError } from '../errors.ts';
import { fs, path } from '../system/builtins.ts';
import { DEFAULT_PATH, inspect, isBarred, isRunnable, searchPath } from '../system/paths.ts';
import { buildEnvironment, variableOf } from './environment.ts';
import type { Plan } from './plan.ts';
import { StartFailure } from './start-failure.ts';
import { windowsCandidates } from './windows-paths.ts';

/** Where the program may be, as the child sees it. The child's PATH is searched, or ours if it has none. */
export function candidatePaths({ program, env }: Plan): string[] {
  if (process.platform === 'win32')
    return windowsCandidates(program, buildEnvironment(env, 'win32'), process.env);
  if (program.includes('/')) return [program];
  return searchPath(program, variableOf(env, 'PATH') ?? process.env.PATH ?? DEFAULT_PATH);
}

/** A path of the child's, as this process can reach it. */
export function seenFromHere({ chroot, cwd }: Plan, childPath: string): string {
  if (chroot !== undefined) return path.join(chroot, path.resolve('/', cwd ?? '', childPath));
  if (process.platform === 'win32') return path.resolve(cwd ?? '', childPath);
  // It stays relative: our own directory may have been deleted, and then has no name.
  return cwd === undefined || path.isAbsolute(childPath) ? childPath : `${cwd}/${childPath}`;
}

/** The child's working directory, as this process can reach it. */
export function folderOf(plan: Plan): string {
  return plan.chroot === undefined ? (plan.cwd ?? '.') : seenFromHere(plan, '.');
}

/** The first candidate that can be run. Engines do not need this to start a program, only to explain or wrap one. */
export function findProgram(plan: Plan): string | undefined {
  return candidatePaths(plan).find((candidate) => {
    const file = seenFromHere(plan, candidate);
    // A link in another root cannot be followed from here, nor on Windows the alias of an app from the Store.
    const mayBeOpaque = plan.chroot !== undefined || (process.platform === 'win32' && !inspect(file));
    return isRunnable(file) || (mayBeOpaque && inspect(file, fs.lstatSync)?.isSymbolicLink());
  });
}

/** The program's path. Throws the StartFailure that trying to run it would give, as far as that can be foreseen. */
export function requireProgram(plan: Plan): string {
  const found = findProgram(plan);
  const interpreter =
    found && process.platform !== 'win32' ? interpreterOf(seenFromHere(plan, found)) : undefined;
  const lacksInterpreter = interpreter && !inspect(seenFromHere(plan, interpreter), fs.lstatSync);
  // Our own directory is inherited and not entered, so it may be closed.
  const enters = plan.cwd !== undefined || plan.chroot !== undefined;
  const folder = enters ? inspect(folderOf(plan)) : undefined;
  if (found && !lacksInterpreter && (!enters || folder?.isDirectory())) return found;
  // A closed folder of PATH is passed over, as by a shell.
  const named = [plan.program.includes('/') && plan.program, interpreter, enters && '.'];
  const isDenied =
    named.some((file) => file && isBarred(seenFromHere(plan, file))) ||
    (!found && candidatePaths(plan).some((candidate) => inspect(seenFromHere(plan, candidate))));
  const code = folder?.isDirectory() === false ? 'ENOTDIR' : isDenied ? 'EACCES' : 'ENOENT';
  throw new StartFailure(namedError(code, 'spawn'));
}

/** The program named by the file's `#!` line. */
export function interpreterOf(file: string): string | undefined {
  return /^#![ \t]*([^ \t\n\0]+)/.exec(startOf(file) ?? '')?.[1];
}

/** The command that runs the program, if it is text with no `#!` line. As in a shell, that makes it a script for sh. */
export function bareScriptCommand(plan: Plan): [shell: string, ...args: string[]] | undefined {
  const found = findProgram(plan);
  const start = found && startOf(seenFromHere(plan, found));
  if (!found || start === undefined || /^#!|^.*\0/.test(start)) return undefined;
  return ['/bin/sh', '--', found, ...plan.argv.slice(1)];
}

/** The first bytes of the file, as text. */
export function startOf(file: string): string | undefined {
  const start = Buffer.alloc(256);
  let fd: number | undefined;
  try {
    fd = fs.openSync(file, 'r');
    return start.toString('utf8', 0, fs.readSync(fd, start));
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) fs.closeSync(fd);
  }
}
