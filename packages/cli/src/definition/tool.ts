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
import { captureOrigin } from './origin.ts';
import type { ToolCall } from './settings.ts';

export function isRunnable(tool: Tool): boolean {
  return tool.run !== undefined || tool.delegateTo !== undefined || (tool.needs?.length ?? 0) > 0;
}

export function wordsOf(call: ToolCall): readonly string[] {
  return typeof call === 'string' ? call.split(/\s+/).filter(Boolean) : call;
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

/** Defines a tool. The types of `options`, `values` and the mixins' members are inferred. */
export function tool<
  F extends { readonly [key: string]: Flag<unknown, (keyof G & string) | undefined> } = Nothing,
  A extends Args = Nothing,
  const G extends Groups = Nothing,
  const M extends readonly Mixin[] = [],
  V extends Values = Nothing,
>(
  definition: ToolSettings & {
    /** Flags, by their key in `options`. */
    readonly flags?: F;
    /** Positional arguments in order, by their key in `options`. */
    readonly args?: A;
    readonly groups?: G;
    readonly mixins?: M;
    /** Constants for `context.values`, which subtools inherit. */
    readonly values?: V;
  } & NoInfer<
      Behaviour<
        Context<OptionsOf<F, A, G, M>, V> & MixedMembers<M>,
        Context<Partial<OptionsOf<F, A, G, M>>, V> & MixedMembers<M>
      >
    >,
): Tool;
export function tool(definition: object): Tool {
  return Object.freeze({ ...definition, kind: 'tool', origin: captureOrigin(tool) });
}
