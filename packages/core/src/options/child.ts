import type { Duplex, Readable, Writable } from 'node:stream';
import type { Result } from '../result.ts';
import type { StreamOptions } from './targets.ts';

type IfPiped<Target, Stream> = Target extends 'pipe' ? Stream : undefined;

/** `Stream` where the option `Key` is `'pipe'`, and otherwise undefined. */
export type Piped<Options, Key, Stream> = Key extends keyof Options
  ? IfPiped<Options[Key], Stream>
  : undefined;

type PipedDescriptors<Options> = Options extends { readonly fds?: infer Fds }
  ? { readonly [Fd in keyof NonNullable<Fds>]: IfPiped<NonNullable<Fds>[Fd], Duplex> }
  : Record<never, never>;

/** A command that was started. `await using` stops it. */
export type Child<Options = StreamOptions, Ended extends Result = Result> = Control<Ended> &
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
