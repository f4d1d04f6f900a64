/** What a child and the descendants that it waited for used. */
export interface Usage {
  /** Milliseconds of processor time. */
  readonly userTime: number;
  readonly systemTime: number;
  /** Peak memory in bytes. Linux counts the moment before the program starts, so it is never below our own peak. */
  readonly maxRss: number;
}

/** How a command ended. */
export interface Result {
  /** The command as it can be pasted into a shell, with secrets masked. */
  readonly command: string;
  /** The `name` option. */
  readonly name: string | undefined;
  /** The host or the prefix of a remote runner. Absent for a local command. */
  readonly host?: string;
  /** Undefined if it never started. A remote command's only stands in for one, and is no process's anywhere. */
  readonly pid: number | undefined;
  /** Null if a signal ended it, or if it never started. */
  readonly exitCode: number | null;
  /** The signal that ended it, or null. */
  readonly signal: NodeJS.Signals | null;
  /** It succeeded, and neither timed out nor was aborted. */
  readonly ok: boolean;
  readonly timedOut: boolean;
  readonly aborted: boolean;
  /** Milliseconds from its start to its end, on a monotonic clock. */
  readonly elapsed: number;
  /** The status as a shell reports it: 128 + n for a signal, 127 for not found, 126 for not runnable. */
  readonly effectiveCode: number;
  /** Present on the native engine. */
  readonly usage?: Usage;
}

function signalNumbers(): Record<string, number> {
  return process.getBuiltinModule('node:os').constants.signals;
}

/** Real-time signals have no name in Node, and become `SIG34` and so on. */
export function signalName(number: number): NodeJS.Signals {
  const named = Object.entries(signalNumbers()).find(([, value]) => value === number);
  return (named?.[0] ?? `SIG${number}`) as NodeJS.Signals;
}

/** The status that a shell reports for a command that this signal ended. */
export function codeOfSignal(signal: NodeJS.Signals): number {
  return 128 + (signalNumbers()[signal] ?? Number(signal.slice(3)));
}
