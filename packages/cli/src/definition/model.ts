// A tool is given a context, which holds a Cli, which takes tools. These are the types on that circle, and so they
// share a file. What makes and uses their values is in the files around it.

import type { Secret } from '@brood/runner';
import type { ErrorHandler } from './contextual-error.ts';
import type { Interruption, StopSignal } from './interruption.ts';
import type { Origin } from './origin.ts';
import type { StandardSchema } from './schema.ts';
import type {
  Arity,
  Candidate,
  Described,
  ExternalTools,
  FlagGroup,
  LongDesc,
  NamedHandler,
  ParsingOptions,
  PlainFlagSettings,
  ToolCall,
  ToolSource,
} from './settings.ts';
import type {
  Environment,
  Input,
  Logger,
  LoggerLike,
  LoggerRequest,
  LogLevel,
  Output,
} from './surroundings.ts';
import type { UsageProblem } from './usage-error.ts';

/** The key under which a definition carries its inferred types. It does not exist at run time. */
export declare const inferred: unique symbol;

/** What a completion function is told. */
export interface CompletionRequest {
  /** The part of the value that has been typed. Candidates that do not start with it are dropped. */
  readonly fragment: string;
  /** The words between the tool's name and the one being completed. */
  readonly args: readonly string[];
  /** The flags and arguments among those words that could be read. */
  readonly options: Readonly<Record<string, unknown>>;
  readonly cwd: string;
  readonly env: Environment;
  readonly cli: Cli;
}

type Candidates = readonly (string | Candidate)[];

/** A source of completions: a list, the file system, or a function. */
export type Completer =
  Candidates | 'files' | 'directories' | ((request: CompletionRequest) => Candidates | Promise<Candidates>);

/** Checks the text of a value and converts it. It refuses by throwing an error that gives the reason. */
export interface Acceptor<Value = unknown> {
  readonly parse: (text: string, where: { readonly cwd: string }) => Value | Promise<Value>;
  /** What it accepts, for help: "an integer". */
  readonly desc?: string | undefined;
  /** All that it accepts, where that can be listed: for help, completion and suggestions. */
  readonly choices?: readonly string[] | undefined;
  readonly complete?: Completer | undefined;
}

export type Choice = string | number | boolean;

/** Everything that `accept` takes. */
export type AcceptSpec = RegExp | readonly Choice[] | StandardSchema | Acceptor | ((text: string) => unknown);

/** The settings of a flag, as it keeps them. */
export interface FlagSettings extends PlainFlagSettings {
  readonly accept?: AcceptSpec;
  readonly default?: unknown;
  readonly handler?: NamedHandler | ((value: never, previous: never) => unknown);
  readonly required?: boolean;
  readonly group?: string;
  readonly completeValues?: Completer;
}

/** A flag that puts a `Value` in `options`. */
export interface Flag<Value = unknown, Group extends string | undefined = string | undefined> {
  readonly kind: 'flag';
  readonly spellings: readonly string[];
  readonly settings: FlagSettings;
  readonly origin: Origin;
  readonly [inferred]?: { value: Value; group: Group };
}

export interface ArgOptions<Accept> extends Described {
  /** Checks and converts the value: a RegExp, a list, a function, a Standard Schema or one of `accept`. */
  readonly accept?: Accept;
  /** Completions for the value. By default they come from `accept`. */
  readonly complete?: Completer;
}

/** The settings of a positional argument, as it keeps them. */
export interface ArgSettings extends ArgOptions<AcceptSpec> {
  readonly default?: unknown;
}

/** A positional argument that puts a `Value` in `options`. */
export interface Arg<Value = unknown> {
  readonly kind: 'arg';
  readonly arity: Arity;
  readonly settings: ArgSettings;
  readonly origin: Origin;
  readonly [inferred]?: Value;
}

export type Flags = { readonly [key: string | symbol]: Flag };

/** The type of an object with no members: what an absent `flags` or `init` contributes. */
export type Nothing = Record<never, never>;

/** Adds `Options` to a tool's options and `Members` to its context. */
export interface Mixin<Options = unknown, Members = unknown> {
  readonly kind: 'mixin';
  readonly flags?: Flags;
  readonly mixins?: readonly Mixin[];
  readonly init?: (context: never) => unknown;
  readonly origin: Origin;
  readonly [inferred]?: { options: Options; members: Members };
}

type Loaded = Tool | ExternalTools | readonly ToolEntry[];

/** A value of `tools`: a tool, a function that loads one, tools kept elsewhere, or several to be combined. */
export type ToolEntry = Loaded | (() => Loaded | Promise<Loaded | { readonly default: Loaded }>);

/** The settings of a tool that play no part in the type of its context. */
export interface ToolSettings {
  /** One line, for listings and the top of help. */
  readonly desc?: string | undefined;
  readonly longDesc?: LongDesc;
  /** Subtools by name. A name that starts with `_` is left out of listings. */
  readonly tools?: Readonly<Record<string, ToolEntry>>;
  /** Other names for this tool, in the same namespace. */
  readonly aliases?: readonly string[];
  /** A tool to run in this one's place, with the same arguments: its full name, or one such as `./sibling`. */
  readonly delegateTo?: ToolCall;
  /** Tools to run first: each once per invocation, and independent ones side by side. */
  readonly needs?: readonly ToolCall[];
  /** Variables for this tool and those below it, in `context.env` and for commands. `undefined` unsets one. */
  readonly env?: Readonly<Record<string, string | number | Secret | undefined>>;
  /**
   * Files of variables for this tool and those below it, relative to the context directory. The real environment
   * beats them, an earlier file beats a later one, and a missing file is skipped.
   */
  readonly dotenv?: readonly string[];
  /** Globs, relative to the context directory. The tool is skipped while what they match is as at its last success. */
  readonly inputs?: readonly string[];
  /** Globs of what the tool writes. It is not skipped if any of that is missing or changed. */
  readonly outputs?: readonly string[];
  /** Variables that count as inputs. */
  readonly inputEnv?: readonly string[];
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

export type Args = Readonly<Record<string, Arg>>;

export type Groups = Readonly<Record<string, FlagGroup>>;

export type Values = Readonly<Record<string, unknown>>;

export interface Behaviour<RunContext, UsageContext> {
  /** Does the work. Returning is success; throw or call `exit` to fail. */
  run?(context: RunContext): unknown;
  /** Says whether the work can be skipped. With `inputs`, both must say so. */
  upToDate?(context: RunContext): boolean | Promise<boolean>;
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

/** A tool in its place, as `subtoolApply` and middleware see it. To change it, return a changed copy. */
export interface ToolDefinition extends Tool {
  /** The words of its name. The root tool has none. */
  readonly name: readonly string[];
  readonly source: ToolSource;
  /** Whether it is a namespace: it has subtools, or nothing to run. */
  readonly namespace: boolean;
}

/** All that a tool is given. Its functions can be destructured. */
export interface Context<Options = Readonly<Record<string | symbol, unknown>>, Values = Nothing> {
  /** The flags and arguments, by their keys. */
  readonly options: Options;
  /** The words after the tool's name, as typed. */
  readonly args: readonly string[];
  /** The tool's `values`, over those of the tools above it. */
  readonly values: Values & Readonly<Record<string, unknown>>;
  /** The words of the tool's name. The root tool has none. */
  readonly toolName: readonly string[];
  /** The tool as middleware left it. */
  readonly definition: ToolDefinition;
  readonly source: ToolSource;
  /** The directory that the tool is about: for tool files, the one that holds `.brood.ts` or `.brood/`. */
  readonly contextDirectory: string | undefined;
  /** Writes to stderr what the verbosity allows. */
  readonly logger: Logger;
  /** 0 by default, one more for each `-v`, and one less for each `-q`. */
  readonly verbosity: number;
  /** What is wrong with the command line. Only middleware and `onUsageError` ever see any. */
  readonly usageErrors: readonly UsageProblem[];
  /** Aborted when the run is stopped. A tool that takes it is given five seconds to unwind. */
  readonly signal: AbortSignal;
  /** Runs started through it share this one's streams, environment, verbosity, signals and finished needs. */
  readonly cli: Cli;
  readonly stdin: Input;
  readonly stdout: Output;
  readonly stderr: Output;
  readonly env: Environment;
  readonly cwd: string;
  /** The path of a file or directory in the nearest `.data/` that has it. */
  readonly findData: (path: string, options?: { readonly type?: 'file' | 'directory' }) => string | undefined;
  /** Writes a line to stdout, with spaces between the parts. Strings are written as they are. */
  readonly print: (...parts: unknown[]) => void;
  /** Ends the tool with an exit code, 0 by default. It throws, so `finally` blocks run. */
  readonly exit: (code?: number) => never;
}

/** Wraps the definition and the run of every tool. The first in the stack is the outermost. */
export interface Middleware {
  /** Returns `next(definition)`, with any changes before or after. It also serves help and completion. */
  config?(
    definition: ToolDefinition,
    next: (definition: ToolDefinition) => ToolDefinition,
    cli: Cli,
  ): ToolDefinition;
  /**
   * `next` runs the rest, with any members of the context changed, and gives its exit code or throws its error.
   * Return a number to set the exit code; otherwise it is that of `next`, or 0 if that was not called.
   */
  run?(context: Context, next: (changes?: Partial<Context>) => Promise<number>): unknown;
}

/** The settings of an executable. */
export interface CliOptions {
  /** Its name in help and messages. By default, that of the script. */
  readonly name?: string | undefined;
  /** Printed by `--version`, and checked by `requiresVersion`. */
  readonly version?: string | undefined;
  /** Outermost first. By default, `defaultMiddleware()`. */
  readonly middleware?: readonly Middleware[] | undefined;
  /** Characters that may stand between the words of a tool's name: `':'` allows `db:migrate`. */
  readonly extraDelimiters?: string | undefined;
  /** By default, `standardErrorHandler`. If it throws, `run` rejects. */
  readonly errorHandler?: ErrorHandler | undefined;
  /** Gets the entries that a run's verbosity allows. By default they go to the run's stderr. */
  readonly logger?: LoggerLike | undefined;
  /** Makes a logger for a run, in place of `logger`. */
  readonly loggerFactory?: ((request: LoggerRequest) => LoggerLike) | undefined;
  /** The lowest level that is logged at verbosity 0. By default, `'warn'`. */
  readonly baseLevel?: LogLevel | undefined;
  /** Modules that tool files can import without installing them, by name: `{ acme: await import('./api.js') }`. */
  readonly toolImports?: Readonly<Record<string, object>> | undefined;
}

/** The class `Cli` stands on all the floors, and enters itself here. A copy of its shape would be another type to users. */
// biome-ignore lint/suspicious/noEmptyInterface: facade/cli.ts adds to it
export interface Facade {}

export type Cli = Facade extends { readonly cli: infer Class } ? Class : never;
