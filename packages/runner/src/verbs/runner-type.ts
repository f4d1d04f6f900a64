import type { Exactly } from '@brood/core/internal';
import type { Runnable } from '../command/pipeline.ts';
import type { Argument } from '../command/template.ts';
import type { Isolating } from '../isolate/types.ts';
import type { BackgroundChild } from '../launch/background.ts';
import type { CaptureOptions, Defaults, LinesOptions, RunOptions, StartOptions } from '../options/options.ts';
import type { CapturedOutput, ResultWhen } from '../result/result.ts';
import type { CaptureSyncOptions, RunSyncOptions } from '../sync/types.ts';

/** Lets the result's type follow `throwOnError`. */
export interface Throwing<Throws extends boolean> {
  readonly throwOnError?: Throws | undefined;
}

export type ThrowsUnder<Options, Default extends boolean> = 'throwOnError' extends keyof Options
  ? Extract<Options['throwOnError'], boolean>
  : Default;

/** Types the parameters of functions among options whose own type is still being inferred. */
type Callbacks = Pick<StartOptions, 'ready' | 'onOutput' | 'onResult' | 'expectedExitCodes' | 'recorder'>;

/** The ways to run a command. `Subject` is what they take: a command, or a bound command's arguments. */
export interface Running<Subject, Default extends boolean> {
  /** Runs a command on our own streams, and rejects unless it succeeds. */
  run<Throws extends boolean = Default>(
    command: Subject,
    options?: RunOptions & Throwing<Throws>,
  ): Promise<ResultWhen<Throws>>;
  /** Runs a command and captures its stdout and stderr. Rejects unless it succeeds. */
  runWithCapture<Throws extends boolean = Default>(
    command: Subject,
    options?: CaptureOptions & Throwing<Throws>,
  ): Promise<ResultWhen<Throws> & CapturedOutput>;
  /** Runs a command and returns its stdout, untrimmed. Its stderr is kept for the message, if it fails. */
  capture(command: Subject, options?: CaptureOptions): Promise<string>;
  /**
   * The lines of a command's stdout, as they come. It starts with the loop, and leaving the loop stops it.
   * Here `maxBuffer` is also the most characters in a line, by default 64 × 1024 × 1024.
   */
  lines(command: Subject, options?: LinesOptions): AsyncIterableIterator<string>;
  /** Starts a command in the background. Bad input throws at once; every other failure surfaces from `wait()`. */
  start<const Options extends StartOptions = Record<never, never>>(
    command: Subject,
    options?: Exactly<Options, StartOptions> & Callbacks,
  ): BackgroundChild<Options, ThrowsUnder<Options, Default>>;
  /** Like `run`, but blocks this thread until the command has ended. Timeouts and cleanup work all the same. */
  runSync<Throws extends boolean = Default>(
    command: Subject,
    options?: RunSyncOptions & Throwing<Throws>,
  ): ResultWhen<Throws>;
  /** Like `runWithCapture`, but blocks this thread until the command has ended. */
  runWithCaptureSync<Throws extends boolean = Default>(
    command: Subject,
    options?: CaptureSyncOptions & Throwing<Throws>,
  ): ResultWhen<Throws> & CapturedOutput;
  /** Like `capture`, but blocks this thread until the command has ended. */
  captureSync(command: Subject, options?: CaptureSyncOptions): string;
}

/** What `bindCommand` takes: defaults, and the first arguments to allow. */
export interface BindOptions<Subcommand extends string = string> extends Defaults {
  /** Any other first argument is a type error and an OptionError. Default: all are allowed. */
  readonly subcommands?: readonly Subcommand[] | undefined;
}

/** A program with its first arguments and defaults. Each function takes the other arguments as its command. */
export type BoundCommand<Subcommand extends string = never, Default extends boolean = true> = Running<
  [Subcommand] extends [never] ? readonly Argument[] : readonly [Subcommand, ...Argument[]],
  Default
>;

/** The runner's functions with a set of defaults. They need no `this`. `Default` is the default of `throwOnError`. */
export interface Runner<Default extends boolean = true> extends Running<Runnable, Default>, Isolating {
  /** Like `run`, for the Node that is running this program. `args` begin with its flags or a script. */
  runNode<Throws extends boolean = Default>(
    args: readonly Argument[],
    options?: RunOptions & Throwing<Throws>,
  ): Promise<ResultWhen<Throws>>;
  /** Fixes a program, its first arguments and defaults: `bindCommand(['git']).run(['pull'])`. */
  bindCommand<const Subcommand extends string = never, Throws extends boolean = Default>(
    command: readonly Argument[],
    options?: BindOptions<Subcommand> & Throwing<Throws>,
  ): BoundCommand<Subcommand, Throws>;
  /** Another runner, with `defaults` on top of this one's. */
  with<Throws extends boolean = Default>(defaults: Defaults & Throwing<Throws>): Runner<Throws>;
}
