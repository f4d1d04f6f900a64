import { BroodError, type Result } from '@brood/core/internal';

/** How a command ended, with whatever output had been captured by then. */
export interface ResultSoFar extends Result {
  readonly stdout?: string;
  readonly stderr?: string;
  readonly stdoutBytes?: Buffer;
  readonly stderrBytes?: Buffer;
}

/** Input could not be read, or output could not be delivered. `cause` is what the source or destination threw. */
export class ProcessIOError extends BroodError {
  override readonly code: string = 'BROOD_IO';
  override name = 'ProcessIOError';
  /** Set when a call of the runner's throws it. An error of a MonitoredPipe's own, or of a message, has none. */
  declare readonly result: ResultSoFar;
}

/** Captured output, or one line, grew past its limit. */
export class OutputLimitError extends ProcessIOError {
  override readonly code = 'BROOD_OUTPUT_LIMIT';
  override name = 'OutputLimitError';
}
