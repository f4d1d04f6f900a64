import type { Absent, Parsed } from './infer.ts';
import type { AcceptSpec, Arg, ArgOptions } from './model.ts';
import { captureOrigin } from './origin.ts';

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
