import { type Child, ChildHandle, OptionError, rules, streamsOf } from '@brood/core/internal';
import { type Destination, shield } from '@brood/pipe/internal';
import type { StartOptions } from '../options/options.ts';
import { aSize } from '../options/pty.ts';
import type { StreamName } from '../output/captured.ts';
import type { ReadyMatch } from '../ready/condition.ts';
import type {
  CapturedOutput,
  FailureResult,
  ResultWhen,
  RunResult,
  SuccessResult,
} from '../result/result.ts';
import type { Launched } from './launch.ts';

type WithOutput<Options, Ended> = Options extends { readonly capture: true } ? Ended & CapturedOutput : Ended;

type PipedName<Options> = {
  [Name in StreamName]: Name extends keyof Options ? ('pipe' extends Options[Name] ? Name : never) : never;
}[StreamName];

/** `Member` where the option `ipc` is on, and otherwise undefined. */
type WithIpc<Options, Member> = 'ipc' extends keyof Options ? IfOn<Options['ipc'], Member> : undefined;
type IfOn<Ipc, Member> = Ipc extends true | 'advanced' ? Member : undefined;

/** A command that runs in the background. `await using` stops it. */
export interface BackgroundChild<Options = StartOptions, Throws extends boolean = boolean>
  extends Omit<Child<Options>, 'wait' | 'stop' | 'result'> {
  /** Undefined until it has ended and its output is delivered. */
  readonly result: WithOutput<Options, SuccessResult | FailureResult> | undefined;
  /** With `capture: true`, the text so far. */
  readonly output: Options extends { readonly capture: true }
    ? Readonly<Record<StreamName, string>>
    : undefined;
  /**
   * Resolves when option `ready` is met, with the match of its first RegExp. Rejects if the command ends first, even
   * with 0 or under `throwOnError: false`.
   */
  ready(): Promise<'ready' extends keyof Options ? ReadyMatch<Options['ready']> : undefined>;
  /** With `ipc`: resolves when the system has taken the message, and rejects if the child has gone. */
  readonly send: WithIpc<Options, (message: unknown) => Promise<void>>;
  /**
   * With `ipc`: what the child sends, until it ends or disconnects. Each message waits until it is read, once. Leaving
   * a loop over them stops nothing.
   */
  readonly messages: WithIpc<Options, AsyncIterableIterator<unknown>>;
  /** With `ipc`: closes the channel after the messages sent so far. A child that only listens to it then exits. */
  readonly disconnect: WithIpc<Options, () => void>;
  /** Settles as `run` would. */
  wait(): Promise<WithOutput<Options, ResultWhen<Throws>>>;
  /** Gives up waiting after `timeout` milliseconds, and resolves with undefined. It kills nothing. */
  wait(options: {
    readonly timeout?: number | undefined;
  }): Promise<WithOutput<Options, ResultWhen<Throws>> | undefined>;
  /** Sends `killSignal`, and SIGKILL after `killGrace`. Resolves when the tree is gone, however it ended. */
  stop(): Promise<WithOutput<Options, SuccessResult | FailureResult>>;
  /** Changes the size of the terminal of option `pty`, which sends SIGWINCH. Harmless once the command has ended. */
  resize(columns: number, rows: number): void;
  /**
   * Ends a `'pipe'` stream, and sends its unread bytes and all later ones to `destination`. `wait()` then covers
   * their delivery. If the command had ended already, the promise that this returns does.
   */
  redirect(stream: PipedName<Options>, destination: Destination): Promise<void>;
}

const handles = new WeakMap<Launched, BackgroundHandle>();

/** Made on first use: a call that only awaits its result needs none. */
export function handleOf(launched: Launched): BackgroundHandle {
  const handle = handles.get(launched) ?? new BackgroundHandle(launched);
  handles.set(launched, handle);
  return handle;
}

export class BackgroundHandle extends ChildHandle<RunResult> {
  readonly send: ((message: unknown) => Promise<void>) | undefined;
  readonly messages: AsyncIterableIterator<unknown> | undefined;
  readonly disconnect: (() => void) | undefined;
  readonly #launched: Launched;

  constructor(launched: Launched) {
    const { job, execution, verdict, channels, command, request, mailbox } = launched;
    // The channels own stdout and stderr, and in a pipeline the first stage's stdout is the second's.
    const wires = job.stages[0]?.plan.wires.toSpliced(1, 2, { kind: 'null' }, { kind: 'null' }) ?? [];
    const [stdin, , , ...extra] = streamsOf(wires, execution.processes[0]);
    const ownStdin = request.options.stdin === 'pipe' ? (launched.transforms?.intake ?? stdin) : undefined;
    const streams = [ownStdin, channels.stdout.piped?.readable, channels.stderr.piped?.readable, ...extra];
    super(execution, verdict, { command, name: job.options.name }, streams);
    this.#launched = launched;
    this.send = mailbox?.send.bind(mailbox);
    this.messages = mailbox?.messages;
    this.disconnect = mailbox?.disconnect.bind(mailbox);
  }

  override get running(): boolean {
    return this.#launched.isRunning;
  }

  get output(): Record<StreamName, string> | undefined {
    const { stdout, stderr } = this.#launched.channels;
    const key = this.result ? 'text' : 'textSoFar';
    return (
      stdout.captured && stderr.captured && { stdout: stdout.captured[key], stderr: stderr.captured[key] }
    );
  }

  ready(): Promise<RegExpExecArray | undefined> {
    return this.#launched.ready();
  }

  resize(columns: number, rows: number): void {
    const { pty } = this.#launched;
    if (!pty) throw new OptionError('Only a terminal can be resized. Start the command with pty: true');
    aSize(columns, 'The number of columns');
    aSize(rows, 'The number of rows');
    pty.resize(columns, rows);
  }

  redirect(stream: StreamName, destination: Destination): Promise<void> {
    shield([destination])();
    rules.oneOf(['stdout', 'stderr'])(stream, 'The stream to redirect');
    const { piped } = this.#launched.channels[stream];
    if (!piped)
      throw new OptionError(`Only a piped stream can be redirected. Start it with ${stream}: 'pipe'`);
    return piped.redirect(destination);
  }
}
