import { type EventEmitter, getEventListeners } from 'node:events';
import type { Leak, Watch } from './leak.ts';

type Emitter = EventEmitter | AbortSignal;

export function isEmitter(value: unknown): value is Emitter {
  return value instanceof AbortSignal || typeof (value as EventEmitter | null)?.eventNames === 'function';
}

export function watchListeners(emitters: readonly Emitter[]): Watch {
  const baselines = [...new Set(emitters)].map((emitter) => ({ emitter, before: listenersOf(emitter) }));
  return {
    find: () =>
      baselines.flatMap(({ emitter, before }) =>
        [...listenersOf(emitter)].flatMap(([event, listeners]) => {
          const old = before.get(event) ?? [];
          // Counted, because the same function can be added twice, and one can be swapped for another.
          const added = listeners.toSorted((a, b) => Number(old.includes(b)) - Number(old.includes(a)));
          return added.slice(old.length).map(({ name }): Leak => {
            const listener = name ? `listener ${name}` : 'listener';
            return {
              kind: 'listener',
              description: `${listener} for '${String(event)}' on ${nameOf(emitter)}`,
            };
          });
        }),
      ),
  };
}

function listenersOf(emitter: Emitter): Map<string | symbol, { name: string }[]> {
  const events = emitter instanceof AbortSignal ? ['abort'] : emitter.eventNames();
  return new Map(events.map((event) => [event, getEventListeners(emitter, event)]));
}

function nameOf(emitter: Emitter): string {
  const stream = (['stdin', 'stdout', 'stderr'] as const).find((name) => process[name] === emitter);
  return stream ? `process.${stream}` : emitter.constructor.name;
}
