import type { AcceptSpec } from './acceptor.ts';
import type { Completer } from './completer.ts';
import type { FlagDefault, FlagValue, Given, Spelling, Widen } from './infer.ts';
import { captureOrigin, type Origin } from './origin.ts';

/**
 * A long description. Text is wrapped, with a blank line between paragraphs; indented lines stay as they are.
 * In a list, each string is a paragraph and each inner list holds lines that are never wrapped.
 * `{ file }` is relative to the file of the definition.
 */
export type LongDesc = string | readonly (string | readonly string[])[] | { readonly file: string };

/** What flags and arguments have in common. */
export interface Described {
  /** One line for help and completion. */
  readonly desc?: string;
  /** More for `--help`. */
  readonly longDesc?: LongDesc;
  /** The name in help and in error messages. */
  readonly displayName?: string;
}

/** The settings of a flag that play no part in its type. */
interface PlainFlagSettings extends Described {
  /** An environment variable that is read when the flag is absent. An empty one counts as unset. */
  readonly env?: string;
  /** Which spellings completion offers. By default, the long ones, or the short ones if there is no other. */
  readonly completeFlags?: boolean | readonly string[];
  /** `false` gives up a spelling that is taken or disabled, where the default is an error. */
  readonly reportCollisions?: boolean;
  /** Leaves the flag out of help and completion. */
  readonly hidden?: boolean;
}

type NamedHandler = 'set' | 'push' | 'count';

/** The settings of a flag, as it keeps them. */
export interface FlagSettings extends PlainFlagSettings {
  readonly accept?: AcceptSpec;
  readonly default?: unknown;
  readonly handler?: NamedHandler | ((value: never, previous: never) => unknown);
  readonly required?: boolean;
  readonly group?: string;
  readonly completeValues?: Completer;
}

declare const inferred: unique symbol;

/** A flag that puts a `Value` in `options`. */
export interface Flag<Value = unknown, Group extends string | undefined = string | undefined> {
  readonly kind: 'flag';
  readonly spellings: readonly string[];
  readonly settings: FlagSettings;
  readonly origin: Origin;
  readonly [inferred]?: { value: Value; group: Group };
}

interface FlagOptions<Accept, Default, Handler, Required, Group, Complete> extends PlainFlagSettings {
  /** Checks and converts the value: a RegExp, a list, a function, a Standard Schema or one of `accept`. */
  readonly accept?: Accept;
  /** The value when neither the flag nor its variable is given. A number implies `accept.number`. */
  readonly default?: Default;
  /**
   * What a repeated flag does. `'set'` keeps the last value, `'push'` lists them all and `'count'` counts.
   * A function is given the value and the result so far, which starts as the default.
   */
  readonly handler?: Handler;
  /** Makes it a usage error to give neither the flag nor its variable. */
  readonly required?: Required;
  /** The name of one of the tool's `groups`. */
  readonly group?: Group;
  /** Completions for the value. By default they come from `accept`. */
  readonly completeValues?: Complete;
}

/**
 * Defines a flag from spellings such as `-n`, `--name=VALUE`, `--color[=WHEN]` or `--[no-]cache`, then settings.
 * With no spelling, the flag's key gives one: `dryRun` is `--dry-run`.
 */
export function flag<const Spellings extends readonly Spelling[]>(
  ...spellings: Spellings
): NoInfer<Flag<FlagValue<Spellings, never, undefined, never, never, false, never>, undefined>>;
/** Defines a flag from any spellings, then its settings. */
export function flag<
  const Spellings extends readonly Spelling[],
  const Accept extends AcceptSpec = never,
  Default = undefined,
  Result = never,
  Handler extends NamedHandler = never,
  Required extends boolean = false,
  Group extends string | undefined = undefined,
  Complete extends Completer = never,
>(
  ...definition: [
    ...spellings: Spellings,
    settings: FlagOptions<
      Accept,
      Default,
      | Handler
      | ((value: Given<Spellings, Accept, Default, 'reduce', Complete>, previous: Widen<Default>) => Result),
      Required,
      Group,
      Complete
    > &
      NoInfer<{ readonly default?: FlagDefault<Spellings, Accept, Default, Handler, Result, Complete> }>,
  ]
): NoInfer<Flag<FlagValue<Spellings, Accept, Default, Handler, Result, Required, Complete>, Group>>;
export function flag(...definition: readonly unknown[]): Flag {
  const last = definition.at(-1);
  const hasSettings = typeof last === 'object' && last !== null && !Array.isArray(last);
  return Object.freeze({
    kind: 'flag',
    // Checked when the tool is finished, where a mistake can name the tool and spare its siblings.
    spellings: (hasSettings ? definition.slice(0, -1) : definition) as readonly string[],
    settings: hasSettings ? last : {},
    origin: captureOrigin(flag),
  });
}
