import { type Files, reasonOf, StartFailure } from '@brood/core/internal';
import { ProcessIOError } from './errors.ts';

/** Opens all of a destination's files or none, where no command is being started. `outcome` begins the message. */
export function openFiles(files: Files, outcome: string): void {
  try {
    files.open();
  } catch (error) {
    files.close();
    throw asIOError(error, outcome);
  }
}

export function asIOError(error: unknown, outcome: string): unknown {
  if (!(error instanceof StartFailure)) return error;
  return new ProcessIOError(`${outcome}, because ${error.reason ?? reasonOf(error.cause)}`, {
    cause: error.cause,
  });
}
