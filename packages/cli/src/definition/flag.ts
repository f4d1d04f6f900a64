import { withPlainDesc } from './desc.ts';
import type { FlagDefault, FlagValue, Given, Spelling, Widen } from './infer.ts';
import type { AcceptSpec, Completer, Flag } from './model.ts';
import { captureOrigin } from './origin.ts';
import type { NamedHandler, PlainFlagSettings, Written } from './settings.ts';

interface FlagOptions<Accept, Default, Handler, Required, Group, Complete>
  extends Written<PlainFlagSettings> {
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
    settings: hasSettings ? withPlainDesc(last) : {},
    origin: captureOrigin(flag),
  });
}
