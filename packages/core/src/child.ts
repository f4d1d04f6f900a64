import type { Duplex, Readable, Writable } from 'node:stream';
import { within } from './clock.ts';
import { aDuration, checkOptions } from './options/rules.ts';
import type { SpawnOptions } from './options/spawn-options.ts';
import type { Result } from './result.ts';
import type { Execution } from './supervise/execution.ts';

type IfPiped<Target, Stream> = Target extends 'pipe' ? Stream : undefined;

/** `Stream` where the option `Key` is `'pipe'`, and otherwise undefined. */
export type Piped<Options, Key, Stream> = Key extends keyof Options
  ? IfPiped<Options[Key], Stream>
  : undefined;

type PipedDescriptors<Options> = Options extends { readonly fds?: infer Fds }
  ? { readonly [Fd in keyof NonNullable<Fds>]: IfPiped<NonNullable<Fds>[Fd], Duplex> }
  : Record<never, never>;

/** A command that was started. `await using` stops it. */
export type Child<Options = SpawnOptions, Ended extends Result = Result> = Control<Ended> &
  Streams<
    Piped<Options, 'stdin', Writable>,
    Piped<Options, 'stdout', Readable>,
    Piped<Options, 'stderr', Readable>,
    PipedDescriptors<Options>
  >;

// Apart from the options that they come from, so that a child with any streams is also a plain `Child`.
interface Streams<Stdin, Stdout, Stderr, Fds> {
  /** What is written after the child has ended is dropped. */
  readonly stdin: Stdin;
  /** Keeps every byte until it is read, also after the child has ended. A child waits while its pipe is full. */
  readonly stdout: Stdout;
  readonly stderr: Stderr;
  /** A two-way stream for each `'pipe'` in the `fds` option. */
  readonly fds: Fds;
}

interface Control<Ended> extends AsyncDisposable {
  /** Undefined if it did not start. */
  readonly pid: number | undefined;
  /** The command as it can be pasted into a shell, with secrets masked. */
  readonly command: string;
  readonly name: string | undefined;
  readonly running: boolean;
  /** Undefined until it has ended. */
  readonly result: Ended | undefined;
  /** Resolves when it has ended. A failure to start surfaces here. */
  wait(): Promise<Ended>;
  /** Gives up waiting after `timeout` milliseconds, and resolves with undefined. It kills nothing. */
  wait(options: { readonly timeout?: number | undefined }): Promise<Ended | undefined>;
  /** Signals the tree, by default with `killSignal`. Harmless once the command has ended. */
  kill(signal?: NodeJS.Signals): void;
  /** Sends `killSignal`, and SIGKILL after `killGrace`. Resolves when the tree is gone, however it ended. */
  stop(): Promise<Ended>;
}

/** A result, and what `wait()` throws in place of returning it. */
export interface Verdict<Ended> {
  readonly result: Ended;
  readonly thrown?: { readonly error: unknown };
}

/** The handle behind `Child`. It holds no logic of its own: the execution supervises, and the caller judges. */
export class ChildHandle<Ended extends Result> {
  readonly pid: number | undefined;
  readonly command: string;
  readonly name: string | undefined;
  result: Ended | undefined;
  readonly #execution: Execution;
  readonly #verdict: Promise<Verdict<Ended>>;
  readonly #streams: readonly (Readable | Writable | undefined)[];

  constructor(
    execution: Execution,
    verdict: Promise<Verdict<Ended>>,
    label: Pick<Result, 'command' | 'name'>,
    streams: readonly (Readable | Writable | undefined)[],
  ) {
    this.pid = execution.processes.at(-1)?.pid;
    this.command = label.command;
    this.name = label.name;
    this.#execution = execution;
    this.#streams = streams;
    this.#verdict = verdict.then((given) => {
      this.result = given.result;
      return given;
    });
  }

  get running(): boolean {
    return this.#execution.running;
  }

  get stdin(): Writable | undefined {
    return this.#streams[0] as Writable | undefined;
  }

  get stdout(): Readable | undefined {
    return this.#streams[1] as Readable | undefined;
  }

  get stderr(): Readable | undefined {
    return this.#streams[2] as Readable | undefined;
  }

  get fds(): Record<number, Duplex> {
    const entries = [...this.#streams.entries()].filter(([fd, stream]) => fd > 2 && stream);
    return Object.fromEntries(entries) as Record<number, Duplex>;
  }

  async wait(options?: { readonly timeout?: number | undefined }): Promise<Ended | undefined> {
    if (options !== undefined) checkOptions(options, { timeout: aDuration });
    const limit = options?.timeout ?? Infinity;
    if (limit === Infinity) this.#execution.keepAlive(true);
    const verdict = await (limit === Infinity ? this.#verdict : within(limit, this.#verdict));
    if (verdict?.thrown) throw verdict.thrown.error;
    return verdict?.result;
  }

  kill(signal?: NodeJS.Signals): void {
    this.#execution.kill(signal);
  }

  async stop(): Promise<Ended> {
    this.#execution.stop({ kind: 'stop' });
    return (await this.#verdict).result;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.stop();
  }
}
