import {
  checkOptions,
  type Engine,
  engineInfo,
  Files,
  OptionError,
  type Outcome,
  RECEIVER,
  type Receiver,
  type Rules,
  realEngine,
  reasonOf,
  rules,
} from '@brood/core/internal';
import { toBytes } from './bytes.ts';
import { checkDestination, type Destination, sinksOf } from './destination.ts';
import { ProcessIOError } from './errors.ts';
import { asIOError, openFiles } from './open-files.ts';
import { DEFAULT_DRAIN_TIMEOUT, Pump } from './pump.ts';
import { shield } from './shield.ts';
import { OPEN, type Sink, utf8Decoder } from './sink.ts';

/** How a MonitoredPipe delivers. */
export interface MonitoredPipeOptions {
  /** The most bytes that the destination is given at once. Default: 65536. */
  readonly chunkSize?: number | undefined;
  /** How many milliseconds `close()` waits for a descendant that holds the pipe open. Default: 1000. */
  readonly drainTimeout?: number | undefined;
}

const RULES: Rules<MonitoredPipeOptions> = { chunkSize: rules.anInteger(1), drainTimeout: rules.aDuration };

/** A pipe that children write to, and that passes their bytes on to a destination. `await using` closes it. */
export class MonitoredPipe implements AsyncDisposable {
  readonly #files = new Files();
  readonly #pump: Pump;
  readonly #drainTimeout: number;
  /** One for each command that is writing. */
  readonly #commands = new Set<Promise<unknown>>();
  /** The sinks that lead here, which are told of a failure. */
  readonly #watchers = new Set<(error: unknown) => void>();
  #own: ReturnType<NonNullable<Engine['makePipe']>> | undefined;
  #state: 'open' | 'closing' | 'closed' = 'open';
  #failure: { readonly error: unknown } | undefined;
  #closing: Promise<void> | undefined;
  #stopWaiting: (() => void) | undefined;

  /** Opens the destination's files at once. Throws a ProcessIOError if one cannot be opened. */
  constructor(destination: Destination, options: MonitoredPipeOptions = {}) {
    shield([destination])();
    checkDestination(destination, 'The destination');
    checkOptions(options, RULES);
    const sinks = sinksOf(destination, this.#files, utf8Decoder);
    this.#pump = new Pump(sinks, (failure) => this.#fail(failure), options.chunkSize ?? 64 * 1024);
    this.#drainTimeout = options.drainTimeout ?? DEFAULT_DRAIN_TIMEOUT;
    openFiles(this.#files, 'The MonitoredPipe was not made');
    this.#pump.watch();
  }

  get state(): 'open' | 'closing' | 'closed' {
    return this.#state;
  }

  /** What the destination threw, which closed the pipe. Otherwise undefined. */
  get error(): unknown {
    return this.#failure?.error;
  }

  /** A descriptor to write to, as for Node's own `spawn`. The pipe closes it. It needs the native engine. */
  get fd(): number {
    this.#requireOpen();
    if (this.#own) return this.#own.fd;
    const { makePipe } = realEngine();
    if (!makePipe) {
      const reason = process.platform === 'win32' ? 'not on Windows' : engineInfo().reason;
      throw new OptionError(`A MonitoredPipe has an fd on the native engine only, but ${reason}`);
    }
    try {
      this.#own = makePipe();
    } catch (error) {
      throw asIOError(error, 'The MonitoredPipe has no fd');
    }
    this.#pump.receive(this.#own.reader);
    // We hold the other end ourselves, so a pipe that was never closed would keep the process alive for ever.
    this.#own.reader.keepAlive(false);
    return this.#own.fd;
  }

  /** Sends text, as UTF-8, or bytes. Resolves when the destination has taken them or failed. Throws once closed. */
  write(data: string | Uint8Array): Promise<void> {
    const bytes = toBytes(data, 'What is written');
    this.#requireOpen();
    void this.#own?.reader.flush();
    if (bytes.length > 0) this.#pump.push(bytes);
    return this.#pump.busy ?? Promise.resolve();
  }

  /** Waits for the commands that are writing, and delivers all. It never rejects: see `error`. It may be repeated. */
  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** For Brood itself. */
  get [RECEIVER](): Receiver {
    return {
      open: this.#state === 'open',
      receive: (reader, ended) => {
        this.#expect(ended);
        this.#pump.receive(reader, ended);
      },
    };
  }

  /** For Brood itself. */
  [OPEN](): Sink {
    const check = (): undefined => {
      if (this.#failure) throw this.#failure.error;
    };
    let unwatch: (() => void) | undefined;
    return {
      label: 'a MonitoredPipe',
      borrows: true,
      watch: (onFailure) => {
        this.#watchers.add(onFailure);
        unwatch = () => this.#watchers.delete(onFailure);
      },
      release: () => unwatch?.(),
      begin: (ended) => this.#expect(ended),
      write: (chunk) => {
        check();
        if (!this.#pump.open) this.#requireOpen();
        this.#pump.push(chunk);
        return this.#pump.busy?.then(check) ?? check();
      },
    };
  }

  #expect(ended: Promise<unknown>): void {
    this.#commands.add(ended);
    void ended.then((outcome) => {
      this.#commands.delete(ended);
      // The timeout that ended a command must also end the wait for its output.
      const { cause } = outcome as Outcome;
      if (cause && cause.kind !== 'spawn' && this.#pump.busy) this.#pump.cut();
    });
  }

  #requireOpen(): void {
    if (this.#state === 'open') return;
    const why = this.#failure ? `, because its destination failed: ${reasonOf(this.error)}` : '';
    throw new ProcessIOError(`The MonitoredPipe is closed${why}`, this.#failure && { cause: this.error });
  }

  #fail(failure: { readonly error: unknown }): void {
    this.#failure ??= failure;
    this.#stopWaiting?.();
    void this.close();
    for (const onFailure of this.#watchers) onFailure(this.error);
  }

  async #close(): Promise<void> {
    this.#state = 'closing';
    this.#own?.closeFd();
    this.#own?.reader.keepAlive(true);
    await new Promise<unknown>((resolve) => {
      this.#stopWaiting = () => resolve(undefined);
      void Promise.all(this.#failure ? [] : this.#commands).then(resolve);
    });
    await this.#own?.reader.flush();
    await this.#pump.finish(this.#drainTimeout);
    this.#files.close();
    this.#state = 'closed';
  }
}
