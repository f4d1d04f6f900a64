import type { AcceptSpec } from './acceptor.ts';
import type { Completer } from './completer.ts';
import type { Described } from './flag.ts';
import type { Absent, Parsed } from './infer.ts';
import { captureOrigin, type Origin } from './origin.ts';

export type Arity = 'required' | 'optional' | 'remaining';

interface ArgOptions<Accept> extends Described {
  /** Checks and converts the value: a RegExp, a list, a function, a Standard Schema or one of `accept`. */
  readonly accept?: Accept;
  /** Completions for the value. By default they come from `accept`. */
  readonly complete?: Completer;
}

/** The settings of a positional argument, as it keeps them. */
export interface ArgSettings extends ArgOptions<AcceptSpec> {
  readonly default?: unknown;
}

declare const inferred: unique symbol;

/** A positional argument that puts a `Value` in `options`. */
export interface Arg<Value = unknown> {
  readonly kind: 'arg';
  readonly arity: Arity;
  readonly settings: ArgSettings;
  readonly origin: Origin;
  readonly [inferred]?: Value;
}

function required<const Accept extends AcceptSpec = never>(
  settings: ArgOptions<Accept> = {},
): NoInfer<Arg<Parsed<Accept, undefined>>> {
  return Object.freeze({ kind: 'arg', arity: 'required', settings, origin: captureOrigin(required) });
}

function optional<const Accept extends AcceptSpec = never, Default = undefined>(
  settings: ArgOptions<Accept> & { readonly default?: Default } & NoInfer<{
      readonly default?: Parsed<Accept, Default> | null | undefined;
    }> = {},
): NoInfer<Arg<Parsed<Accept, Default> | Absent<Parsed<Accept, Default>, Default>>> {
  return Object.freeze({ kind: 'arg', arity: 'optional', settings, origin: captureOrigin(optional) });
}

function remaining<const Accept extends AcceptSpec = never>(
  settings: ArgOptions<Accept> & NoInfer<{ readonly default?: readonly Parsed<Accept, undefined>[] }> = {},
): NoInfer<Arg<Parsed<Accept, undefined>[]>> {
  return Object.freeze({ kind: 'arg', arity: 'remaining', settings, origin: captureOrigin(remaining) });
}

/** Defines positional arguments. They are filled in the order of their keys: required, optional, remaining. */
export const arg = {
  /** An argument that must be given. */
  required,
  /** An argument that may be left out. A number as its `default` implies `accept.number`. */
  optional,
  /** All further arguments, as a list. Given ones replace the `default`. */
  remaining,
} as const;
