import type {
  BackgroundChild,
  BindOptions,
  BoundCommand,
  CapturedOutput,
  CaptureOptions,
  Defaults,
  FailureResult,
  Runnable,
  Runner,
  RunOptions,
  StartOptions,
  SuccessResult,
} from '@brood/runner';
import type { ToolCall } from '../definition/settings.ts';
import type { Environment, Input, Output } from '../definition/surroundings.ts';

/** The option that a tool's commands have beyond the runner's. */
export interface Interactive {
  /** While it runs, a Ctrl-C on the terminal is the command's alone, and does not stop the tool. Default: `false`. */
  readonly interactive?: boolean | undefined;
}

type With<Options, Throws> = Options & Interactive & { readonly throwOnError?: Throws | undefined };
type Ended<Throws> = [Throws] extends [true] ? SuccessResult : SuccessResult | FailureResult;
type Words = Parameters<Runner['runNode']>[0];

/** The runner's ways to run a command, with `interactive`. */
interface ToolCommands<Subject, Default extends boolean> {
  /** Runs a command on the tool's streams, and rejects unless it succeeds. */
  run<Throws extends boolean = Default>(
    command: Subject,
    options?: With<RunOptions, Throws>,
  ): Promise<Ended<Throws>>;
  /** Runs a command and captures its stdout and stderr. Rejects unless it succeeds. */
  runWithCapture<Throws extends boolean = Default>(
    command: Subject,
    options?: With<CaptureOptions, Throws>,
  ): Promise<Ended<Throws> & CapturedOutput>;
  /** Runs a command and returns its stdout, untrimmed. Its stderr is kept for the message, if it fails. */
  capture(command: Subject, options?: CaptureOptions & Interactive): Promise<string>;
  /** The lines of a command's stdout, as they come. It starts with the loop, and leaving the loop stops it. */
  lines(command: Subject, options?: CaptureOptions & Interactive): AsyncIterableIterator<string>;
}

type StartInteractive<Subject, Default extends boolean> = <const Options extends StartOptions>(
  command: Subject,
  options: Options & Required<Interactive>,
) => BackgroundChild<
  Options,
  Options extends { throwOnError: infer Throws extends boolean } ? Throws : Default
>;

type BoundWords<Subcommand extends string> = Parameters<BoundCommand<Subcommand>['capture']>[0];

interface ToolBoundCommand<Subcommand extends string, Default extends boolean>
  extends ToolCommands<BoundWords<Subcommand>, Default>,
    Pick<BoundCommand<Subcommand, Default>, 'runSync' | 'runWithCaptureSync' | 'captureSync'> {
  /** Starts a command in the background. It is stopped when the tool ends. */
  start: StartInteractive<BoundWords<Subcommand>, Default> & BoundCommand<Subcommand, Default>['start'];
}

/** A runner whose commands also take `interactive`. */
export interface ToolRunner<Default extends boolean>
  extends ToolCommands<Runnable, Default>,
    Omit<Runner<Default>, keyof ToolCommands<never, never>> {
  /** Starts a command in the background. It is stopped when the tool ends. */
  start: StartInteractive<Runnable, Default> & Runner<Default>['start'];
  /** Like `run`, for the Node that is running this program. `args` begin with its flags or a script. */
  runNode<Throws extends boolean = Default>(
    args: Words,
    options?: With<RunOptions, Throws>,
  ): Promise<Ended<Throws>>;
  /** Fixes a program, its first arguments and defaults: `bindCommand(['git']).run(['pull'])`. */
  bindCommand<const Subcommand extends string = never, Throws extends boolean = Default>(
    command: Words,
    options?: With<BindOptions<Subcommand>, Throws>,
  ): ToolBoundCommand<Subcommand, Throws>;
  /** Another runner, with `defaults` on top of this one's. */
  with<Throws extends boolean = Default>(defaults: With<Defaults, Throws>): ToolRunner<Throws>;
}

/** The runner's defaults, and what becomes of a failure. */
export interface ExecOptions extends Defaults, Interactive {
  /** A failed command or tool that is not caught gives this tool its exit code, in place of 1. */
  readonly exitOnError?: boolean | undefined;
}

/** How to run another tool. What is left out is as for the calling tool. */
export interface ToolRunOptions {
  /** Runs it in a new process of this executable. Its needs are then met again. */
  readonly separate?: boolean | undefined;
  /** `false` gives a failure's exit code, where the default is a ToolError. */
  readonly throwOnError?: boolean | undefined;
  readonly stdin?: Input | undefined;
  /** Gets what the tool prints, through `console` too, and the output of its commands. */
  readonly stdout?: Output | undefined;
  readonly stderr?: Output | undefined;
  /** Added to the environment; `undefined` unsets a variable. */
  readonly env?: Environment | undefined;
  readonly cwd?: string | undefined;
  /** Stops that tool alone. */
  readonly signal?: AbortSignal | undefined;
}

/** The runner, tied to a tool's streams, environment, log and signal. */
export interface Exec<Throws extends boolean = true> extends ToolRunner<Throws> {
  /** Runs another tool, and gives its exit code. Rejects unless it succeeds. */
  runTool(call: ToolCall, options?: ToolRunOptions): Promise<number>;
  /** Runs another tool, and gives its stdout. Rejects unless it succeeds. */
  captureTool(call: ToolCall, options?: Omit<ToolRunOptions, 'stdout'>): Promise<string>;
}
