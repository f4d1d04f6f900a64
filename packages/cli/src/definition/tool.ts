import type { UsageProblem } from '../parsing/usage-error.ts';
import type { Context } from '../running/context.ts';
import type { Interruption, StopSignal } from '../running/interruption.ts';
import type { Arg } from './arg.ts';
import type { Completer } from './completer.ts';
import type { Flag, LongDesc } from './flag.ts';
import type { Flags, Flat, MixedMembers, MixedOptions, Mixin, Nothing } from './mixin.ts';
import { captureOrigin, type Origin } from './origin.ts';

/** A tool's name and any arguments: words with spaces between them, or a list of exact words. */
export type ToolCall = string | readonly string[];

/** Flags that help lists together, and how many of them must be given. Defaults do not count as given. */
export interface FlagGroup {
  readonly type?: 'optional' | 'required' | 'exactlyOne' | 'atMostOne' | 'atLeastOne';
  readonly desc?: string;
}

/** Switches for the parser. All are off by default. */
export interface ParsingOptions {
  /** The first positional argument ends the flags, as `--` does. */
  readonly flagsBeforeArgs?: boolean;
  /** A prefix of a long flag is not enough. */
  readonly exactFlags?: boolean;
  /** A word with an unknown flag is a positional argument. It implies `exactFlags`. */
  readonly unknownFlagsAsArgs?: boolean;
}

/** Tools that are kept elsewhere: what `load`, `loadGit` and `loadPackage` return. */
export type ExternalTools = { readonly kind: 'external'; readonly origin: Origin } & (
  | { readonly from: 'path'; readonly path: string }
  | { readonly from: 'package'; readonly name: string; readonly path?: string | undefined }
  | ({ readonly from: 'git' } & GitTools)
);

/** Where tools are in a git repository. */
export interface GitTools {
  /** Whatever `git fetch` takes as a repository. A relative path starts at the file of the definition. */
  readonly remote: string;
  /** A tool file or directory in the repository. By default, its `.brood.ts` and `.brood/`. */
  readonly path?: string;
  /** A branch, a tag or a full commit id. By default, `HEAD`. */
  readonly commit?: string;
  /** Fetches a branch or tag again: on every use, or once the copy is this many milliseconds old. */
  readonly update?: boolean | number;
}

type Loaded = Tool | ExternalTools | readonly ToolEntry[];

/** A value of `tools`: a tool, a function that loads one, tools kept elsewhere, or several to be combined. */
export type ToolEntry = Loaded | (() => Loaded | Promise<Loaded | { readonly default: Loaded }>);

/** The settings of a tool that play no part in the type of its context. */
interface ToolSettings {
  /** One line, for listings and the top of help. */
  readonly desc?: string | undefined;
  readonly longDesc?: LongDesc;
  /** Subtools by name. A name that starts with `_` is left out of listings. */
  readonly tools?: Readonly<Record<string, ToolEntry>>;
  /** Other names for this tool, in the same namespace. */
  readonly aliases?: readonly string[];
  /** The full name of a tool to run in this one's place, with the same arguments. */
  readonly delegateTo?: ToolCall;
  /** Tools to run first: each once per invocation, and independent ones side by side. */
  readonly needs?: readonly ToolCall[];
  /**
   * What happens when the name is already defined. `'combine'` adds to that definition, `'reset'` replaces it
   * and its subtools, and `'ignore'` leaves it alone. By default, definitions in one source combine, and the
   * source with the highest priority wins whole.
   */
  readonly ifDefined?: 'combine' | 'reset' | 'ignore';
  /** Changes the definition of every tool below this one in the same source. */
  readonly subtoolApply?: (definition: ToolDefinition) => ToolDefinition;
  /** `false` leaves all arguments, `--help` too, unread in `args`. */
  readonly parsing?: ParsingOptions | false;
  /** Spellings that middleware and mixins may not use, such as `-v`. */
  readonly disableFlags?: readonly string[];
  /** Replaces the completion of this tool's flags and arguments. */
  readonly complete?: Completer;
  /** The context directory of this tool and those below it, relative to the file of the definition. */
  readonly contextDirectory?: string | undefined;
  /** Keeps sources of lower priority from adding tools at or below this name. Their files are not opened. */
  readonly truncateLoadPath?: boolean;
  /** A semver range that the executable's version must satisfy. */
  readonly requiresVersion?: string;
}

type Args = Readonly<Record<string, Arg>>;
type Groups = Readonly<Record<string, FlagGroup>>;
type Values = Readonly<Record<string, unknown>>;

interface Behaviour<RunContext, UsageContext> {
  /** Does the work. Returning is success; throw or call `exit` to fail. */
  run?(context: RunContext): unknown;
  /**
   * Called after a signal has stopped `run` and its commands, with a fresh context. Returning is success, and
   * throwing the interruption ends the run as if there were no handler.
   */
  readonly onSignal?: {
    readonly [Name in StopSignal]?: (context: RunContext, interruption: Interruption) => unknown;
  };
  /** Called in place of `run` when the command line is wrong. Returning is success. */
  onUsageError?(context: UsageContext, problems: readonly UsageProblem[]): unknown;
}

/** A tool: plain, immutable data. */
export interface Tool extends ToolSettings, Behaviour<Context, Context> {
  readonly kind: 'tool';
  readonly flags?: Flags;
  readonly args?: Args;
  readonly groups?: Groups;
  readonly mixins?: readonly Mixin[];
  readonly values?: Values;
  readonly origin?: Origin | undefined;
}

/** Where a tool comes from. */
export interface ToolSource {
  readonly kind: 'code' | 'file' | 'git' | 'package';
  /** For people: the file, the repository or package, or the `sourceName` given with tools in code. */
  readonly name: string | undefined;
  /** The file that was loaded. Tools in code have none. */
  readonly file: string | undefined;
  /** Where `findData` looks, nearest first. */
  readonly dataDirectories: readonly string[];
  /** The name under which `load`, `loadGit` or `loadPackage` put the tools. Their `needs` are sought there first. */
  readonly mount: readonly string[];
}

/** A tool in its place, as `subtoolApply` and middleware see it. To change it, return a changed copy. */
export interface ToolDefinition extends Tool {
  /** The words of its name. The root tool has none. */
  readonly name: readonly string[];
  readonly source: ToolSource;
  /** Whether it is a namespace: it has subtools, or nothing to run. */
  readonly namespace: boolean;
}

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
