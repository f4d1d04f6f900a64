import { BroodError } from '@brood/core/internal';
import { ProcessIOError } from '@brood/pipe/internal';
import { CommandError } from './result.ts';

/** It exited with a code that was not expected. */
export class FailedError extends CommandError {
  override readonly code = 'BROOD_FAILED';
  override name = 'FailedError';
}

/** A signal ended it. */
export class SignaledError extends CommandError {
  override readonly code = 'BROOD_SIGNALED';
  override name = 'SignaledError';
}

/** It ran past `timeout`, `idleTimeout` or `readyTimeout`. */
export class TimeoutError extends CommandError {
  override readonly code = 'BROOD_TIMEOUT';
  override name = 'TimeoutError';
}

/** Its `signal` aborted. `cause` is the signal's reason. */
export class AbortError extends CommandError {
  override readonly code = 'BROOD_ABORTED';
  override name = 'AbortError';
}

/** A function, an argument or a value cannot cross to or from an isolated process, or a message cannot be sent. */
export class SerializationError extends BroodError {
  override readonly code = 'BROOD_SERIALIZATION';
  override name = 'SerializationError';
}

/** The command exited before every step of its `dialog` was reached. */
export class UnprocessedInputError extends ProcessIOError {
  override readonly code = 'BROOD_UNPROCESSED_INPUT';
  override name = 'UnprocessedInputError';
}
