import { DefinitionError, messageOf } from './definition-error.ts';
import { framesOf, type Location } from './origin.ts';
import type { Environment, Output } from './surroundings.ts';

export type Phase = 'loading' | 'defining' | 'parsing' | 'running';

interface Circumstances {
  readonly toolName: readonly string[];
  readonly args: readonly string[];
  readonly phase: Phase;
}

/** An error that nothing caught, with where it happened. The error itself is the `cause`. */
export class ContextualError extends Error {
  override readonly name = 'ContextualError';
  readonly toolName: readonly string[];
  readonly args: readonly string[];
  readonly phase: Phase;
  /** The innermost place in your own code, if the error shows one. */
  readonly file: string | undefined;
  readonly line: number | undefined;

  constructor(cause: unknown, { toolName, args, phase }: Circumstances) {
    super(messageOf(cause), { cause });
    this.toolName = toolName;
    this.args = args;
    this.phase = phase;
    ({ file: this.file, line: this.line } = placeOf(cause) ?? { file: undefined });
  }
}

/** What an error handler is told of the run. */
export interface ErrorContext {
  /** The executable's name. */
  readonly name: string;
  readonly verbosity: number;
  readonly stderr: Output;
  readonly env: Environment;
}

/** Reports an uncaught error. It may return the exit code, which is otherwise 1. */
export type ErrorHandler = (error: ContextualError, context: ErrorContext) => unknown;

/** Brood's own packages, wherever they are installed. Their directories are named after them. */
const LIBRARY = /[\\/]node_modules[\\/]|[\\/]packages[\\/](core|pipe|runner|cli|testing)[\\/]dist[\\/]/;

export function placeOf(error: unknown): Location | undefined {
  if (error instanceof DefinitionError && error.location) return error.location;
  return error instanceof Error ? framesOf(error).find(({ file }) => !LIBRARY.test(file)) : undefined;
}
