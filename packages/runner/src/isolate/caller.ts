import type { CallSite } from '@brood/core/internal';
import { PROGRAM_NAME } from './protocol.ts';

const FILE_IN_FRAME = /^ +at (?:.*? \()?(?:async )?((?:file:\/\/|\/|[A-Za-z]:[\\/]).*):\d+:\d+\)?$/m;

/** The folder of the file that made the call. Code that has no file, as in the REPL, gets the working directory. */
export function folderOfCaller({ stack }: CallSite): string {
  const location = FILE_IN_FRAME.exec(String(stack))?.[1];
  if (location === undefined) return workingDirectory();
  const file = location.startsWith('file:')
    ? process.getBuiltinModule('node:url').fileURLToPath(location)
    : location;
  return process.getBuiltinModule('node:path').dirname(file);
}

/** Where to look for modules. Nothing can be found in a directory that was deleted, so any other will do. */
export function workingDirectory(): string {
  try {
    return process.cwd();
  } catch {
    return process.getBuiltinModule('node:path').dirname(process.execPath);
  }
}

/** Continues the stack of an error from the other process with the call that was made in this one. */
export function appendCaller(error: unknown, { stack }: CallSite): unknown {
  if (error instanceof Error && typeof error.stack === 'string') {
    const lines = error.stack.split('\n');
    // From the first frame of Brood's program on, they tell only how the function came to be called.
    const end = lines.findIndex((line) => /^ +at /.test(line) && line.includes(PROGRAM_NAME));
    error.stack = lines.slice(0, end < 0 ? undefined : end).join('\n') + String(stack).replace(/^.*/, '');
  }
  return error;
}
