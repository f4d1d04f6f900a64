import type { Child, SpawnOptions, TimeoutStep } from '@brood/core';
import type { Destination } from '@brood/pipe';
import type { DialogStep } from '../input/dialog.ts';
import type { Input } from '../input/source.ts';
import type { Recorder } from '../log/events.ts';
import type { Logger, LogLevel } from '../log/log.ts';
import type { StreamName } from '../output/captured.ts';
import type { ReadyCondition } from '../ready/condition.ts';
import type { CapturedOutput, RunResult } from '../result/result.ts';
import type { PtyOptions } from './pty.ts';

type Output = Destination | 'inherit' | 'close' | 'merge';

/** How to run a command. Times are milliseconds. */
export interface RunOptions extends Omit<SpawnOptions, 'stdin' | 'stdout' | 'stderr' | 'timeout'> {
  /** Default: `'inherit'` for `run`, and otherwise end of file. To send data, use `input`. */
  readonly stdin?: Exclude<SpawnOptions['stdin'], 'pipe'>;
  /** Where the output goes; under capture it goes there as well. A lone file or descriptor is given to the child. */
  readonly stdout?: Output | undefined;
  /** Like `stdout`. `'merge'` is `2>&1`. */
  readonly stderr?: Output | undefined;
  /** Stops the tree after this long, or by steps. It also bounds the wait for output. Default: none. */
  readonly timeout?: number | readonly TimeoutStep<Child<object>>[] | undefined;
  /** What the child reads. Text is UTF-8, and an array is lines. A stream is never closed. */
  readonly input?: Input | undefined;
  /** Answers prompts on stdout or stderr, in order, and then ends the input. */
  readonly dialog?: readonly DialogStep[] | undefined;
  /** `false` returns a failure as a result with `error` set. OptionError and ProcessIOError throw anyway. */
  readonly throwOnError?: boolean | undefined;
  /** The exit codes that mean success. Default: `[0]`. */
  readonly expectedExitCodes?: readonly number[] | ((exitCode: number) => boolean) | undefined;
  /** Sends stderr into stdout, in the order written. Default: `false`. */
  readonly mergeOutput?: boolean | undefined;
  /** How output becomes text: any name that iconv-lite knows. Default: `'utf8'`. */
  readonly encoding?: string | undefined;
  readonly stdoutEncoding?: string | undefined;
  readonly stderrEncoding?: string | undefined;
  /** How long to wait, once the child's own output is delivered, for a descendant that holds the pipe. Default: 1000. */
  readonly drainTimeout?: number | undefined;
  /** Stops the tree when it has printed nothing for this long. Waiting for a slow destination does not count. */
  readonly idleTimeout?: number | undefined;
  /** Gets output as text, as it arrives. If it returns a promise, the child waits. */
  readonly onOutput?: ((stream: StreamName, text: string) => unknown) | undefined;
  /** Gets the result, however the command ended, before the call settles. */
  readonly onResult?: ((result: RunResult & Partial<CapturedOutput>) => unknown) | undefined;
  /** Gets the command and its status at `logLevel`, and at debug any input and output that passes through Brood. */
  readonly logger?: Logger | undefined;
  /** The level of the command and its status. `false` keeps this command out of the log. Default: `'info'`. */
  readonly logLevel?: LogLevel | false | undefined;
  /** Text to log in place of the command. `false` logs only its name and status. */
  readonly logCommand?: string | boolean | undefined;
  /** Gets as data the events that a logger gets as text. */
  readonly recorder?: Recorder | undefined;
  /** Gives the child a terminal of its own. Both of its output streams arrive as stdout. Default: `false`. */
  readonly pty?: boolean | PtyOptions | undefined;
  /** `false` judges a pipeline by its last stage alone. Default: `true`. */
  readonly pipefail?: boolean | undefined;
  /**
   * Seeks programs first in `node_modules/.bin` of `cwd` and its parents, but not of a parent that anyone can write
   * to. A directory is searched from in place of `cwd`. Default: `false`.
   */
  readonly preferLocal?: boolean | string | URL | undefined;
}

/** How to run a command whose output is captured. */
export interface CaptureOptions extends RunOptions {
  /** The most bytes to capture from each stream, before an OutputLimitError. Default: 256 MiB. */
  readonly maxBuffer?: number | undefined;
  /** When to show the captured output too. Default: `'never'`. */
  readonly echo?: 'never' | 'always' | 'onError' | undefined;
  /** Whether an error's message has the start and end of the captured output. Default: `true`. */
  readonly outputInError?: boolean | undefined;
}

/** How to read a command's lines. */
export interface LinesOptions extends CaptureOptions {
  /** What ends a line, such as `'\0'`. With it, a CR is data. Default: LF or CRLF. */
  readonly delimiter?: string | undefined;
}

/** How to start a command in the background. Its streams default to `'ignore'`. */
export interface StartOptions extends Omit<CaptureOptions, 'stdin' | 'stdout' | 'stderr'> {
  readonly stdin?: SpawnOptions['stdin'];
  readonly stdout?: Output | 'pipe' | undefined;
  readonly stderr?: Output | 'pipe' | undefined;
  /** Captures the output, for `child.output` and the result. Default: `false`. */
  readonly capture?: boolean | undefined;
  /** What `child.ready()` waits for. A list waits for all. */
  readonly ready?: ReadyCondition | readonly ReadyCondition[] | undefined;
  /** Stops the tree if it is not ready this long after its start; 0 and Infinity mean never. Default: 30000. */
  readonly readyTimeout?: number | undefined;
  /**
   * Gives a Node program `process.send`, for `child.send` and `child.messages`. Messages are JSON, or with `'advanced'`
   * structured clones. `maxBuffer` is the most bytes of them that may wait to be read. Default: `false`.
   */
  readonly ipc?: boolean | 'advanced' | undefined;
}

/** The options of whichever function was called. */
export type AnyOptions = StartOptions & Pick<LinesOptions, 'delimiter'>;

/** Options for many calls. A call's own options win, `env` merges, and what cannot apply to a call is left out. */
export type Defaults = CaptureOptions;
