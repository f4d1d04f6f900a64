import type { Context, Flag, Flags, inferred, Mixin, Nothing } from './model.ts';
import { captureOrigin } from './origin.ts';

export type FlagOptionsOf<F> = { [Key in keyof F]: F[Key] extends Flag<infer Value> ? Value : never };

type Intersection<Union> = (Union extends unknown ? (member: Union) => void : never) extends (
  all: infer All,
) => void
  ? All
  : never;

export type MixedOptions<M extends readonly Mixin[]> = Intersection<
  NonNullable<M[number][typeof inferred]>['options']
>;

export type MixedMembers<M extends readonly Mixin[]> = Intersection<
  NonNullable<M[number][typeof inferred]>['members']
>;

/** Spells an intersection out as one object, which is what the editor then shows. */
export type Flat<T> = { [Key in keyof T]: T[Key] } & {};

/**
 * Defines flags and context members that tools can share. `init` runs before `run`, but not for `--help`, and
 * what it returns joins the context. If that has a `Symbol.asyncDispose` method, it is called when the tool ends.
 */
export function mixin<
  F extends Flags = Nothing,
  const M extends readonly Mixin[] = [],
  Members = Nothing,
>(definition: {
  readonly flags?: F;
  /** Mixins that this one builds on. They are set up first. */
  readonly mixins?: M;
  readonly init?: (
    context: Context<Flat<FlagOptionsOf<F> & MixedOptions<M>>> & MixedMembers<M>,
  ) => Members | Promise<Members>;
}): NoInfer<
  Mixin<
    Flat<FlagOptionsOf<F> & MixedOptions<M>>,
    Flat<(Members extends object ? Omit<Members, typeof Symbol.asyncDispose> : Nothing) & MixedMembers<M>>
  >
> {
  return Object.freeze({ ...definition, kind: 'mixin', origin: captureOrigin(mixin) });
}

/** The mixins and all that they build on, each once, in the order in which to set them up. */
export function flattenMixins(mixins: readonly Mixin[] = []): Mixin[] {
  return [...new Set(mixins.flatMap((each) => [...flattenMixins(each.mixins), each]))];
}
