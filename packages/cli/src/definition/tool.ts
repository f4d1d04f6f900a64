import { withPlainDesc } from './desc.ts';
import type { Flat, MixedMembers, MixedOptions } from './mixin.ts';
import type {
  Arg,
  Args,
  Behaviour,
  Context,
  Flag,
  Groups,
  Mixin,
  Nothing,
  Tool,
  ToolSettings,
  Values,
} from './model.ts';
import { flatNeeds, type OrderedNeeds, wordsOf } from './needs.ts';
import { captureOrigin, type Origin } from './origin.ts';
import type { ToolCall, Written } from './settings.ts';

export function isRunnable(tool: Tool): boolean {
  return tool.run !== undefined || tool.delegateTo !== undefined || (tool.needs?.length ?? 0) > 0;
}

export { wordsOf };

/** The full name that a call stands for, if it starts with `./` or `../`, as a path beside `from` would. */
export function fullWords(call: ToolCall, from: readonly string[]): readonly string[] | undefined {
  const [first = '', ...rest] = wordsOf(call);
  const lead = /^(\.\.?\/)+/.exec(first)?.[0];
  if (lead === undefined) return undefined;
  const depth = Math.max(from.length - 1, 0) - (lead.match(/\.\./g)?.length ?? 0);
  return depth < 0 ? undefined : [...from.slice(0, depth), first.slice(lead.length), ...rest];
}

type RequiredGroup<G> = { [Name in keyof G]: G[Name] extends { type: 'required' } ? Name : never }[keyof G];

type OptionsOf<F, A, G, M extends readonly Mixin[]> = Flat<
  {
    [Key in keyof F]: F[Key] extends Flag<infer Value, infer Group>
      ? Group extends RequiredGroup<G>
        ? Exclude<Value, undefined>
        : Value
      : never;
  } & { [Key in keyof A]: A[Key] extends Arg<infer Value> ? Value : never } & MixedOptions<M>
>;

/** The flags that a tool with these groups may have. */
export type FlagsIn<G> = { readonly [key: string]: Flag<unknown, (keyof G & string) | undefined> };

/** The context that a tool's functions are given. */
export type ContextOf<F, A, G, M extends readonly Mixin[], V> = Context<OptionsOf<F, A, G, M>, V> &
  MixedMembers<M>;

/** The settings of a tool, apart from its functions. */
export type Parts<F, A, G, M, V> = Written<Omit<ToolSettings, 'needs'>> & {
  /** Tools to run first: each once per invocation, and side by side unless `inOrder` says otherwise. */
  readonly needs?: readonly (ToolCall | OrderedNeeds)[];
  /** Flags, by their key in `options`. */
  readonly flags?: F;
  /** Positional arguments in order, by their key in `options`. */
  readonly args?: A;
  readonly groups?: G;
  readonly mixins?: M;
  /** Constants for `context.values`, which subtools inherit. */
  readonly values?: V;
};

/** The functions of a tool. */
export type BehaviourOf<F, A, G, M extends readonly Mixin[], V> = Behaviour<
  ContextOf<F, A, G, M, V>,
  Context<Partial<OptionsOf<F, A, G, M>>, V> & MixedMembers<M>
>;

/** Defines a tool. The types of `options`, `values` and the mixins' members are inferred. */
export function tool<
  F extends FlagsIn<G> = Nothing,
  A extends Args = Nothing,
  const G extends Groups = Nothing,
  const M extends readonly Mixin[] = [],
  V extends Values = Nothing,
>(definition: Parts<F, A, G, M, V> & NoInfer<BehaviourOf<F, A, G, M, V>>): Tool;
export function tool(definition: object): Tool {
  return toolAt(captureOrigin(tool), definition);
}

/** A tool from its settings as they were written. */
export function toolAt(origin: Origin, written: object): Tool {
  const given: unknown = Object(written).needs;
  const needs = Array.isArray(given) && { needs: flatNeeds(given) };
  return Object.freeze({ ...withPlainDesc(written), ...needs, kind: 'tool', origin }) as Tool;
}
