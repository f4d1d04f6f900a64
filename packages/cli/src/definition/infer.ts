// The types of `options`, worked out by the same rules that signature.ts applies at run time.
import type { Accepted } from './acceptor.ts';

export type Spelling = `-${string}`;

type IsNever<T> = [T] extends [never] ? true : false;

export type Widen<T> = T extends boolean
  ? boolean
  : T extends number
    ? number
    : T extends string
      ? string
      : T;

/** What one spelling says of the value. A bare `-x` or `--name` says nothing. */
type StatedMode<Text> = Text extends `--[no-]${string}`
  ? 'switch'
  : Text extends `${string}]`
    ? 'optional'
    : Text extends `--${string}`
      ? Text extends `${string}${'=' | ' '}${string}`
        ? 'required'
        : never
      : Text extends `-${infer _Letter}${infer Rest}`
        ? Rest extends ''
          ? never
          : 'required'
        : never;

/** What the settings say of the value, when no spelling does. */
type ImpliedMode<Spellings, Accept, Default, Handler, Complete> = [Handler] extends ['count']
  ? 'switch'
  : IsNever<Accept | Complete | Extract<Handler, 'push'>> extends false
    ? 'required'
    : [Default] extends [boolean | null | undefined]
      ? 'switch'
      : [Handler, Spellings] extends ['reduce', readonly [string, ...string[]]]
        ? 'switch'
        : 'required';

type Mode<Spellings extends readonly string[], Accept, Default, Handler, Complete> =
  IsNever<StatedMode<Spellings[number]>> extends true
    ? ImpliedMode<Spellings, Accept, Default, Handler, Complete>
    : StatedMode<Spellings[number]>;

/** What the text of a value becomes. */
export type Parsed<Accept, Default> =
  IsNever<Accept> extends false ? Accepted<Accept> : [Default] extends [number] ? number : string;

/** What one use of the flag gives. */
export type Given<Spellings extends readonly string[], Accept, Default, Handler, Complete> = {
  switch: boolean;
  required: Parsed<Accept, Default>;
  optional: Parsed<Accept, Default> | true;
}[Mode<Spellings, Accept, Default, Handler, Complete>];

type HandlerKind<Handler, Result> =
  IsNever<Result> extends false ? 'reduce' : IsNever<Handler> extends true ? 'set' : Handler;

/** The defaults that suit a flag. */
export type FlagDefault<Spellings extends readonly string[], Accept, Default, Handler, Result, Complete> =
  HandlerKind<Handler, Result> extends infer Kind
    ? Kind extends 'reduce'
      ? unknown
      : Kind extends 'count'
        ? number
        : Given<Spellings, Accept, Default, Kind, Complete> extends infer Value
          ? Kind extends 'push'
            ? readonly Value[]
            : Value | null | undefined | (true extends Value ? false : never)
          : never
    : never;

/** What an absent flag or argument adds to the type of a given one. */
export type Absent<Value, Default> = Default extends null | undefined
  ? Default
  : Default extends boolean
    ? boolean extends Value
      ? never
      : Default
    : never;

export type FlagValue<
  Spellings extends readonly string[],
  Accept,
  Default,
  Handler,
  Result,
  Required,
  Complete,
> =
  HandlerKind<Handler, Result> extends infer Kind
    ? Given<Spellings, Accept, Default, Kind, Complete> extends infer Value
      ? Kind extends 'count'
        ? number
        : Kind extends 'push'
          ? Value[]
          : Kind extends 'reduce'
            ? Result | ([Required] extends [true] ? never : Widen<Default>)
            : [Required] extends [true]
              ? Value
              : Mode<Spellings, Accept, Default, Kind, Complete> extends 'switch'
                ? boolean | Extract<Default, null>
                : Value | Absent<Value, Default>
      : never
    : never;
