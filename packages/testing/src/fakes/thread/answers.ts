import { OptionError, type ThreadInterceptor } from '@brood/core/internal';
import { type Recording, record } from '../../engine/call.ts';
import { checkChunk, checkChunks, checkReply, type FakeReply } from '../../engine/reply.ts';
import type { Choice, Fakes } from '../fakes.ts';
import source from './main.ts?guest';
import type { Handle, Questions } from './protocol.ts';

/** Lends `fakes` to the thread of one synchronous call, which was made with `options`. */
export function lendToThread(fakes: Fakes, options: object): ThreadInterceptor {
  const stages: { recording: Recording; choice: Choice }[] = [];
  const stage = (id: number) => stages[id] as (typeof stages)[number];
  const functions: (() => unknown)[] = [];
  const hold = (action: () => unknown): Handle => ({ $function: functions.push(action) - 1 });

  const answers: Questions = {
    chooseFake(request) {
      const recording = record({ request: { ...request, options } });
      const choice = fakes.choose(recording.call);
      return { id: stages.push({ recording, choice }) - 1, isFaked: choice.isFaked };
    },
    startFake(id) {
      const { recording, choice } = stage(id);
      const responder = choice.start();
      if (typeof responder !== 'function') return responder && sendable(responder, hold);
      return hold(() => {
        const reply = responder(recording.call) ?? {};
        if (reply instanceof Promise) {
          reply.catch(() => {});
          refuseAsync('A reply function returned a promise');
        }
        checkReply(reply);
        return sendable(reply, hold);
      });
    },
    recordFake(id, { received, signals }) {
      const { recording } = stage(id);
      for (const chunk of received) recording.received.push(Buffer.from(chunk));
      recording.signals.push(...signals);
    },
    callFake: ({ $function }) => functions[$function]?.(),
  };
  return { source, answers };
}

function sendable(reply: FakeReply, hold: (action: () => unknown) => Handle): object {
  const { chunks, onSignal } = reply;
  const begin = (generate: Extract<typeof chunks, (stdin: never) => unknown>): Handle => {
    const generated = generate({
      readLine: () => refuseAsync('A fake called readLine()'),
      readMessage: () => refuseAsync('A fake called readMessage()'),
    });
    checkChunks(generated);
    if (!(Symbol.iterator in generated)) refuseAsync('The chunks of a reply are an async iterable');
    const iterator = generated[Symbol.iterator]();
    return hold(() => {
      const { done, value } = iterator.next();
      if (!done) checkChunk(value, 'A chunk');
      return done ? undefined : value;
    });
  };
  const traps = Object.entries(onSignal ?? {}).map(([signal, trap]) => [
    signal,
    typeof trap === 'object' ? sendable(trap, hold) : trap,
  ]);
  return {
    ...reply,
    ...(typeof chunks === 'function' && { chunks: hold(() => begin(chunks)) }),
    ...(onSignal && { onSignal: Object.fromEntries(traps) }),
  };
}

function refuseAsync(what: string): never {
  throw new OptionError(`${what}, which needs the event loop that a synchronous call blocks`);
}
