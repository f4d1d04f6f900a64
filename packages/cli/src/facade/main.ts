import {
  Exit,
  Interruption,
  reasonForWriteError,
  STOP_SIGNALS,
  type StopSignal,
} from '../definition/interruption.ts';
import { isLoading } from '../modules/stuck.ts';
import { fail } from '../running/fail.ts';
import type { Run } from '../running/run.ts';
import { currentClaim } from '../running/shared-state.ts';
import { dieByCtrlC, hasTerminal } from '../stopping/terminal.ts';

/** How long a process whose run has failed may be held by what the tool left open. */
const LINGER_TIME = 1000;

/** Gives a run the process: its signals, its uncaught errors and its exit code. */
export async function runAsProcess(run: Run, start: () => Promise<number>): Promise<void> {
  const { scope } = run;
  const outputs = [process.stdout, process.stderr];
  const main: Run['main'] = {};
  run.main = main;
  let signals = 0;
  let wasInterrupted = false;
  let ended = false;
  const late: Promise<number>[] = [];

  const interrupt = (name: StopSignal, beforeStop?: () => void) => {
    const interruption = new Interruption(name, ++signals);
    wasInterrupted ||= name === 'SIGINT';
    const wasWaiting = main.keyboard?.stopAwaited();
    beforeStop?.();
    if (!scope.stopped || signals === 1 || scope.handles(name)) scope.stop(interruption);
    else if (wasWaiting) scope.hurry(interruption);
    else scope.force(interruption);
  };
  const onSignal = (name: StopSignal) =>
    name === 'SIGINT' && main.keyboard
      ? main.keyboard.hear((beforeStop) => interrupt(name, beforeStop))
      : interrupt(name);
  const onUncaught = (error: unknown) => {
    const owner = currentClaim()?.run ?? run;
    if (!owner.scope.isOver && !owner.scope.stopped) return owner.scope.stop(error);
    // It is too late for that tool to fail by it, but it must be told, and must fail the whole.
    const isFromStop = owner.scope.stopped && error instanceof Error && error.name === 'AbortError';
    if (isFromStop || error instanceof Interruption || error === owner.scope.reason) return;
    const reported = fail(owner, error);
    late.push(reported);
    if (!scope.isOver && !scope.stopped)
      void reported.then(
        (code) => code && scope.stop(new Exit(code)),
        () => {},
      );
  };
  const onStuck = () =>
    isLoading() || scope.stop(new Error('The tool is waiting for something that can never happen'));
  const listeners = [
    ...STOP_SIGNALS.map((name) => [name, () => onSignal(name)] as const),
    ['uncaughtException', onUncaught],
    ['beforeExit', onStuck],
  ] as const;

  for (const output of outputs) {
    writeInOrder(output);
    // These stay, because a write can fail after the run has ended.
    output.on('error', (error) => {
      const reason = reasonForWriteError(error);
      if (!ended) scope.stop(reason);
      else process.exit(process.exitCode || (reason instanceof Interruption ? reason.exitCode : 1));
    });
  }

  for (const [event, listener] of listeners) process.on(event as string, listener);
  let code: number;
  try {
    code = await start();
    // Node reports a rejection that nobody handles, as of a command that was not awaited, only after this turn.
    await new Promise((resolve) => setImmediate(resolve));
    for (const lateCode of await Promise.all(late)) code ||= lateCode;
  } finally {
    await main.keyboard?.close();
    ended = true;
    for (const [event, listener] of listeners) process.off(event, listener);
  }

  if (code !== 0) process.exitCode = code;
  if (code === 130 && wasInterrupted && hasTerminal()) dieByCtrlC();
  if (code === 0 && !scope.abandoned) return;
  const leave = () => Promise.all(outputs.map(flush)).then(() => process.exit());
  setTimeout(leave, scope.abandoned ? 0 : LINGER_TIME).unref();
}

/**
 * Node queues what a full pipe cannot take. A child's output would then overtake the tool's, a loop that prints
 * would fill the memory, and `process.exit` would drop the queue. Terminals and files already block.
 */
function writeInOrder(output: NodeJS.WriteStream): void {
  (output as { _handle?: { setBlocking?: (blocking: boolean) => void } })._handle?.setBlocking?.(true);
}

function flush(output: NodeJS.WriteStream): Promise<unknown> | undefined {
  return output.writableLength > 0 ? new Promise((resolve) => output.write('', resolve)) : undefined;
}
