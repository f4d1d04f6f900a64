// What the two processes say to each other. Both sides have this file, so it imports nothing of Brood's.

/** The descriptor on which a task and its arguments go out, and one answer comes back. */
export const CHANNEL = 3;

/** The variable that carries the program of the isolated process, which keeps its command short in logs. */
export const PROGRAM_VARIABLE = 'BROOD_ISOLATE';

/** What stack traces call that program. */
export const PROGRAM_NAME = 'brood:isolate';

/** A message starts with the length of the rest. */
export const HEADER_LENGTH = 6;

export interface FunctionTask {
  readonly source: string;
  /** What the compiler calls its helper that keeps functions' names, if it has one. */
  readonly namingHelper: string | undefined;
  /** Under vitest, the folder from which the paths in its `import()` calls start. */
  readonly viteRoot: string | undefined;
}

export interface ModuleTask {
  readonly module: string;
  readonly export: string;
}

export interface Task {
  readonly target: FunctionTask | ModuleTask;
  /** The folder from which imports are resolved. */
  readonly base: string;
}

export type Answer =
  | { readonly kind: 'returned' | 'threw'; readonly value: unknown }
  /** The function, or what it gave, cannot cross. */
  | { readonly kind: 'unserializable'; readonly reason: string }
  /** The target names no function. */
  | { readonly kind: 'wrong target'; readonly reason: string }
  /** Its promise is pending, and nothing is left that could settle it. */
  | { readonly kind: 'stalled' };

export function headerFor(body: Uint8Array): Buffer {
  const header = Buffer.alloc(HEADER_LENGTH);
  header.writeUIntBE(body.length, 0, HEADER_LENGTH);
  return header;
}

export function lengthIn(header: Buffer): number {
  return header.readUIntBE(0, HEADER_LENGTH);
}
