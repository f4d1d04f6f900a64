import type { ToolCall } from './settings.ts';
import { WORDS } from './shape.ts';

// A definition keeps its needs as a flat list, which is what middleware reads. The order is marked on its members.
const ORDERED: unique symbol = Symbol.for('brood.ordered');
const AFTER = Symbol.for('brood.after');

/** What `inOrder` gives. */
export type OrderedNeeds = readonly ToolCall[] & { readonly [ORDERED]: true };

/** Needs that run one after another, each once the one before has succeeded. Use it as `needs`, or inside it. */
export function inOrder(...needs: readonly (ToolCall | OrderedNeeds)[]): OrderedNeeds {
  let previous: ToolCall | undefined;
  const calls = flatNeeds(needs).map((call) => {
    // Anything else is refused with the rest of the definition.
    if (typeof call !== 'string' && !WORDS[1](call)) return call;
    previous = Object.defineProperty([...wordsOf(call)], AFTER, { value: previous });
    return previous;
  });
  return Object.defineProperty(calls, ORDERED, { value: true }) as never;
}

export function flatNeeds(needs: readonly (ToolCall | OrderedNeeds)[]): ToolCall[] {
  return needs.flatMap((need) => (ORDERED in Object(need) ? (need as OrderedNeeds) : [need as ToolCall]));
}

/** The need that `inOrder` put before this one. */
export const callBefore = (call: ToolCall): ToolCall | undefined => Reflect.get(Object(call), AFTER);

export function wordsOf(call: ToolCall): readonly string[] {
  return typeof call === 'string' ? call.split(/\s+/).filter(Boolean) : call;
}
