import { bounded } from './system/bounded.ts';
import { util } from './system/builtins.ts';

/** The base of every error that Brood throws. */
export class BroodError extends Error {
  /** Stays the same across releases, unlike the message. */
  readonly code: string = 'BROOD_ERROR';
  override name = 'BroodError';

  /** The middle of a very long message, or of a very long line in it, is left out. */
  constructor(message?: string, options?: ErrorOptions) {
    super(typeof message === 'string' ? bounded(message) : message, options);
  }
}

/** A command or an option is wrong. Nothing was started and no file was changed. */
export class OptionError extends BroodError {
  override readonly code = 'BROOD_OPTION';
  override name = 'OptionError';
}

/** The command could not start. `cause` is the system's error, with a `code` such as `ENOENT`. */
export class SpawnError extends BroodError {
  override readonly code = 'BROOD_SPAWN';
  override name = 'SpawnError';
}

/** Where a call was made. Errors arise later, in callbacks whose own stacks say nothing about the caller. */
export interface CallSite {
  readonly stack?: string | undefined;
}

/** Records the stack of whoever called `entry`, which must not be `async`: Bun would give no frames. */
export function callSite(entry: (...args: never[]) => unknown): CallSite {
  const site = {};
  Error.captureStackTrace(site, entry);
  return site;
}

/** Gives `error` the stack of `site`. */
export function blame<Thrown extends Error>(error: Thrown, site: CallSite): Thrown {
  const frames = String(site.stack).replace(/^.*/, '');
  error.stack = `${error.name}: ${error.message}${frames}`;
  return error;
}

/** Runs `action`, and gives any OptionError the stack of `site`. */
export function blaming<Value>(site: CallSite, action: () => Value): Value {
  try {
    return action();
  } catch (error) {
    throw error instanceof OptionError ? blame(error, site) : error;
  }
}

/** An error as Node would make it, from a negative errno. */
export function systemError(errno: number, syscall: string): NodeJS.ErrnoException {
  const [code, text] = util.getSystemErrorMap().get(errno) ?? unnamedInNode(errno);
  return Object.assign(new Error(`${code}: ${text}, ${syscall}`), { code, errno, syscall });
}

/** The same from a code such as `ENOENT`, whose number differs between systems. */
export function namedError(code: string, syscall: string): NodeJS.ErrnoException {
  const [errno = 0] = [...util.getSystemErrorMap()].find(([, [name]]) => name === code) ?? [];
  return systemError(errno, syscall);
}

function unnamedInNode(errno: number): [string, string] {
  const names = Object.entries(process.getBuiltinModule('node:os').constants.errno);
  return [names.find(([, number]) => number === -errno)?.[0] ?? 'UNKNOWN', `system error ${-errno}`];
}

export function isSystemError(error: unknown): error is NodeJS.ErrnoException {
  return typeof (error as NodeJS.ErrnoException | undefined)?.errno === 'number';
}

/** What went wrong, without the call and path that Node adds to a system error's message. */
export function reasonOf(error: unknown): string {
  const known = isSystemError(error) && util.getSystemErrorMap().get(error.errno as number);
  // Others, such as zlib, have numbers of their own in `errno`.
  if (known && (error.syscall || error.code === known[0])) return `${known[1]} (${known[0]})`;
  return String((error as Error | undefined)?.message ?? util.inspect(error));
}

/** Reports a promise that Brood cannot keep here, where no call is left to fail. */
export function warn(message: string): void {
  process.emitWarning(bounded(message), 'BroodWarning');
}
