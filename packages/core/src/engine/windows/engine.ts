// What both engines do on Windows, which has no list of arguments, no `#!` and no signals.
import { OptionError } from '../../errors.ts';
import type { Plan } from '../../plan/plan.ts';
import { IN_PIPE, type Wire } from '../../plan/wires.ts';
import { relay } from '../../system/pipe-ends.ts';
import type { Ending, Engine, Process } from '../engine.ts';
import { checkPortable } from '../portable/limits.ts';
import { BreakableReader } from './breakable.ts';
import { checkInvocation, resolveInvocation } from './invocation.ts';

/** What a process exits with when it is terminated, by Node, by taskkill or by the addon. */
const TERMINATED = 1;

/** `base` gets plans with the path of an executable and quoted arguments. Its `signal` terminates a process. */
export function windowsEngine(base: Engine): Engine {
  return {
    check(plan) {
      checkPortable(plan, 'win32');
      if (plan.tree.killTree && !plan.tree.killDaemons) {
        throw new OptionError(
          'Option killDaemons: false is not available on Windows, where a daemon is like any other process. ' +
            'killTree: false spares all that the child has started',
        );
      }
      base.check?.(plan);
      checkInvocation(plan);
    },
    start: (plan, onEnd) => startLinked(base, resolveInvocation(plan), onEnd),
  };
}

/** Only from between two stages can the first be seen to write to a second that has left. */
function startLinked(base: Engine, plan: Plan, onEnd: (ending: Ending) => void): Process {
  const [input] = plan.wires;
  if (input?.kind !== 'link') return startWithSignals(base, plan, onEnd);
  const reading = (wire: Wire) => startWithSignals(base, { ...plan, wires: plan.wires.with(0, wire) }, onEnd);
  // A pipeline that may outlive us cannot pass through us.
  if (!plan.tree.cleanup && input.from instanceof BreakableReader)
    return reading({ kind: 'link', from: input.from.inner });
  const child = reading(IN_PIPE);
  const stdin = child.writers[0]?.stream();
  if (stdin) relay(input.from, stdin);
  return child;
}

/** The ending names the signal that would have ended the process elsewhere. */
function startWithSignals(base: Engine, plan: Plan, onEnd: (ending: Ending) => void): Process {
  let sent: NodeJS.Signals | undefined;
  const child = base.start(plan, (ending) => {
    const lostReader = ending.exitCode && readers[1]?.isBroken;
    const signal = (ending.exitCode === TERMINATED && sent) || (lostReader && 'SIGPIPE');
    onEnd(signal ? { ...ending, exitCode: null, signal } : ending);
  });
  const readers = child.readers.map((reader) => reader && new BreakableReader(reader));
  const sending =
    <Sent>(send: (signal: NodeJS.Signals) => Sent) =>
    (signal: NodeJS.Signals): Sent | undefined => {
      // Of the signals that Node knows there, it is the one that ends no program elsewhere.
      if (signal === 'SIGWINCH') return undefined;
      sent ??= signal;
      return send(signal);
    };
  const { enclosure } = child;
  return {
    ...child,
    readers,
    signal: sending(child.signal),
    enclosure: enclosure && { ...enclosure, end: sending(enclosure.end) },
  };
}
