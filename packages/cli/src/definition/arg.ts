import { withPlainDesc } from './desc.ts';
import type { Absent, Parsed } from './infer.ts';
import type { AcceptSpec, Arg, ArgOptions } from './model.ts';
import { captureOrigin, type Origin } from './origin.ts';
import type { Arity, Written } from './settings.ts';

function required<const Accept extends AcceptSpec = never>(
  settings: Written<ArgOptions<Accept>> = {},
): NoInfer<Arg<Parsed<Accept, undefined>>> {
  return argOf('required', settings, captureOrigin(required));
}

function optional<const Accept extends AcceptSpec = never, Default = undefined>(
  settings: Written<ArgOptions<Accept>> & { readonly default?: Default } & NoInfer<{
      readonly default?: Parsed<Accept, Default> | null | undefined;
    }> = {},
): NoInfer<Arg<Parsed<Accept, Default> | Absent<Parsed<Accept, Default>, Default>>> {
  return argOf('optional', settings, captureOrigin(optional));
}

function remaining<const Accept extends AcceptSpec = never>(
  settings: Written<ArgOptions<Accept>> &
    NoInfer<{ readonly default?: readonly Parsed<Accept, undefined>[] }> = {},
): NoInfer<Arg<Parsed<Accept, undefined>[]>> {
  return argOf('remaining', settings, captureOrigin(remaining));
}

function argOf(arity: Arity, settings: object, origin: Origin): Arg<never> {
  return Object.freeze({ kind: 'arg', arity, settings: withPlainDesc(settings), origin });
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
