import { brand } from './brand.ts';

export type StopSignal = 'SIGINT' | 'SIGTERM' | 'SIGHUP';

export const STOP_SIGNALS: readonly StopSignal[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];

const NUMBERS = { SIGHUP: 1, SIGINT: 2, SIGPIPE: 13, SIGTERM: 15 };

/** Why a run was stopped: the `reason` of its `signal`. SIGPIPE means that the reader of its output has gone. */
export class Interruption extends Error {
  static {
    brand(Interruption, 'Interruption');
  }

  override readonly name = 'Interruption';
  readonly signal: StopSignal | 'SIGPIPE';
  /** 1 for the first signal that the process got, 2 for the second, and so on. */
  readonly count: number;
  /** 128 plus the number of the signal. */
  readonly exitCode: number;

  constructor(signal: StopSignal | 'SIGPIPE', count = 1) {
    super(`Stopped by ${signal}`);
    this.signal = signal;
    this.count = count;
    this.exitCode = 128 + NUMBERS[signal];
  }
}

/** An abort stops a run as SIGTERM would, unless its reason names another signal. */
export function interruptionFrom(reason: unknown): Interruption {
  if (reason instanceof Interruption) return reason;
  const named = (reason as { signal?: unknown } | null | undefined)?.signal;
  return new Interruption(STOP_SIGNALS.find((name) => name === named) ?? 'SIGTERM');
}

/** What `exit()` throws. */
export class Exit extends Error {
  override readonly name = 'Exit';
  readonly exitCode: number;

  constructor(exitCode: number) {
    super(`The tool called exit(${exitCode})`);
    this.exitCode = checkExitCode(exitCode);
  }
}

export function checkExitCode(code: number): number {
  // The system keeps one byte, so 256 would read as success.
  if (Number.isInteger(code) && code >= 0 && code <= 255) return code;
  throw new RangeError(`An exit code is an integer from 0 to 255, not ${String(code)}`);
}

/** A failed write stops a run: quietly, if the reader has gone. */
export function reasonForWriteError(error: NodeJS.ErrnoException): unknown {
  return error.code === 'EPIPE' || error.code === 'ECONNRESET' ? new Interruption('SIGPIPE') : error;
}
