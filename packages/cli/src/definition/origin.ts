/** A place in a user's source. */
export interface Location {
  readonly file: string;
  readonly line?: number | undefined;
}

/** Where a definition was written. The stack is formatted only if someone asks. */
export interface Origin {
  readonly stack?: string;
}

/** Records the place from which `callee` was called. */
export function captureOrigin(callee: (...args: never[]) => unknown): Origin {
  const origin = {};
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 1;
  Error.captureStackTrace(origin, callee);
  Error.stackTraceLimit = limit;
  return origin;
}

// The file is a URL or an absolute path, which may itself hold spaces and parentheses.
const FRAME = /^\s+at (?:async )?(?:[^/\\]*?\()?((?:file:\/\/|\/|[A-Za-z]:\\).*):(\d+):\d+\)?$/gm;

const COPIES = Symbol.for('brood.copies');
const shared = globalThis as { [COPIES]?: Map<string, string> };

/** Says that the module of this name runs in place of `file`. Node's stacks say so themselves, but not Bun's or Deno's. */
export function noteCopy(name: string, file: string): void {
  shared[COPIES] ??= new Map();
  shared[COPIES].set(name, file);
}

/** The frames of a stack that lie in files, innermost first. */
export function framesOf(origin: Origin | undefined): Location[] {
  const { fileURLToPath } = process.getBuiltinModule('node:url');
  return [...String(origin?.stack).matchAll(FRAME)].map(([, place = '', line]) => ({
    file:
      shared[COPIES]?.get(/([\w-]+\.mjs)([?#].*)?$/.exec(place)?.[1] ?? '') ??
      (place.startsWith('file://') ? fileURLToPath(place) : place),
    line: Number(line),
  }));
}

export function locate(origin: Origin | undefined): Location | undefined {
  return framesOf(origin)[0];
}

/** The directory against which a definition's relative paths are resolved. */
export function directoryOf(origin: Origin | undefined): string {
  return process.getBuiltinModule('node:path').dirname(locate(origin)?.file ?? '.');
}

export function showLocation({ file, line }: Location): string {
  return line === undefined ? file : `${file}:${line}`;
}
