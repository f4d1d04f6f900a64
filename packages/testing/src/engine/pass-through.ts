import { type Ending, type Engine, type Plan, type Process, relay } from '@brood/core/internal';
import { MemoryPipe } from './memory-pipe.ts';

/** Starts a real process. The system cannot join it to a fake stage of a pipeline, so those bytes are relayed. */
export function startReal(real: Engine, plan: Plan, onEnd: (ending: Ending) => void): Process {
  const [input] = plan.wires;
  if (input?.kind !== 'link' || !(input.from instanceof MemoryPipe)) return real.start(plan, onEnd);
  const { from } = input;
  const wires = plan.wires.with(0, { kind: 'pipe', direction: 'in' });
  const started = real.start({ ...plan, wires }, onEnd);
  const stdin = started.writers[0]?.stream();
  if (stdin) relay(from, stdin);
  return started;
}
