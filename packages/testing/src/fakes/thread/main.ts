// The fake engine, for the thread of a synchronous call. The build makes it a string.
import type { Engine, Plan } from '@brood/core/internal';
import { record } from '../../engine/call.ts';
import { engineOf } from '../../engine/engine-of.ts';
import { startFake } from '../../engine/fake-process.ts';
import { startReal } from '../../engine/pass-through.ts';
import type { FakeChunk, FakeReply, Responder } from '../../engine/reply.ts';
import type { Handle, Questions } from './protocol.ts';

type Ask = <Name extends keyof Questions>(
  name: Name,
  ...args: Parameters<Questions[Name]>
) => ReturnType<Questions[Name]>;

export function interceptorFor(ask: Ask): (plan: Plan, real: Engine) => Engine {
  return (plan, real) => {
    const { command, secrets } = plan.request;
    const { id, isFaked } = ask('chooseFake', { command, secrets });
    const start: Engine['start'] = (linked, onEnd) => {
      const responder = ask('startFake', id);
      if (!isFaked) return startReal(real, linked, onEnd);
      const recording = record(plan);
      let told = 0;
      const update = (): void => {
        const received = recording.received.slice(told).map((chunk) => new Uint8Array(chunk));
        told += received.length;
        ask('recordFake', id, { received, signals: recording.signals.splice(0) });
      };
      const call = (handle: Handle): unknown => {
        update();
        return ask('callFake', handle);
      };
      return startFake(linked, responderOf(responder, call), recording, (ending) => {
        update();
        onEnd(ending);
      });
    };
    return engineOf(isFaked, real, start);
  };
}

function responderOf(sent: unknown, call: (handle: Handle) => unknown): Responder {
  return isHandle(sent) ? () => replyOf(call(sent), call) : replyOf(sent, call);
}

function replyOf(sent: unknown, call: (handle: Handle) => unknown): FakeReply {
  const { chunks, onSignal } = sent as { chunks: unknown; onSignal?: object };
  function* pull(): Generator<FakeChunk> {
    const next = call(chunks as Handle) as Handle;
    for (let chunk = call(next); chunk; chunk = call(next)) yield chunk;
  }
  const traps = Object.entries(onSignal ?? {}).map(([signal, trap]) => [
    signal,
    typeof trap === 'object' ? replyOf(trap, call) : trap,
  ]);
  return {
    ...(sent as FakeReply),
    ...(isHandle(chunks) && { chunks: pull }),
    ...(onSignal && { onSignal: Object.fromEntries(traps) }),
  };
}

function isHandle(value: unknown): value is Handle {
  return '$function' in Object(value);
}
