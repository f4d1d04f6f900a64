import type { Writable } from 'node:stream';
import {
  type Execution,
  mask,
  OptionError,
  reasonOf,
  type SpawnOptions,
  subject,
  type Wire,
} from '@brood/core/internal';
import { OutputLimitError, ProcessIOError } from '@brood/pipe/internal';
import type { Request } from '../options/request.ts';
import { DEFAULT_MAX_BUFFER } from '../output/captured.ts';
import { Tap } from '../output/tap.ts';
import { SerializationError } from '../result/errors.ts';
import { ADVANCED_FORMAT, JSON_FORMAT, type MessageFormat } from './format.ts';
import { Inbox } from './inbox.ts';

/** The command, as its messages see it. */
export interface Correspondent {
  readonly execution: Execution;
  readonly command: string;
  onOverflow(error: OutputLimitError): void;
}

/** The channel behind `ipc`. What arrives is kept as bytes until it is asked for. Making one throws an OptionError if it cannot work. */
export class Mailbox {
  readonly messages: Inbox;
  /** The fake engine finds the format here, on the receiver of its pipe. */
  readonly tap: Tap & { readonly format: MessageFormat };
  /** The bytes of the messages that have not been read. */
  unread = 0;
  /** The command is being stopped, so a message that is cut short is no surprise. */
  isStopped = false;
  readonly #request: Request;
  readonly #fd: number;
  readonly #limit: number;
  #child!: Correspondent;
  #outgoing: Writable | undefined;

  constructor(request: Request) {
    checkIpc(request);
    const { ipc, fds, maxBuffer = DEFAULT_MAX_BUFFER } = request.options;
    this.#request = request;
    const format = ipc === true ? JSON_FORMAT : ADVANCED_FORMAT;
    let fd = 3;
    while (fds?.[fd] !== undefined) fd++;
    this.#fd = fd;
    this.#limit = maxBuffer;
    this.tap = Object.assign(new Tap(({ length }) => this.#count(length)), { format });
    this.messages = new Inbox(this);
  }

  /** `options`, with the channel and the variables by which Node finds it. */
  addTo(options: SpawnOptions): SpawnOptions {
    const env = { NODE_CHANNEL_FD: this.#fd, NODE_CHANNEL_SERIALIZATION_MODE: this.tap.format.name };
    return { ...options, env: { ...options.env, ...env }, fds: { ...options.fds, [this.#fd]: 'pipe' } };
  }

  rewire(wires: readonly Wire[]): readonly Wire[] {
    return wires.with(this.#fd, { kind: 'pipe', direction: 'both', receiver: this.tap });
  }

  begin(child: Correspondent): void {
    this.#child = child;
    this.#outgoing = child.execution.processes[0]?.writers[this.#fd]?.stream();
    // The child keeps this process alive, if it should.
    this.tap.reader?.keepAlive(false);
    void child.execution.outcome.then(() => this.tap.close());
  }

  async send(message: unknown): Promise<void> {
    const frame = this.#encode(message);
    const outgoing = this.#outgoing;
    const isSent =
      outgoing?.writable &&
      !this.tap.ending &&
      (await new Promise((resolve) => {
        // A write that is cut off by the end of the child is called back without an error.
        outgoing.write(frame, (error) => resolve(!error && !outgoing.destroyed));
      }));
    if (isSent) return;
    const reason = outgoing ? 'it has ended or disconnected' : 'it did not start';
    throw new ProcessIOError(this.say(`could not be sent a message, because ${reason}`));
  }

  interrupt(): void {
    this.isStopped = true;
  }

  disconnect(): void {
    this.#outgoing?.end();
  }

  /** Whoever waits for a message keeps this process alive. */
  async change(): Promise<void> {
    this.tap.reader?.keepAlive(true);
    await this.tap.change();
    this.tap.reader?.keepAlive(false);
  }

  /** The message of an error. */
  say(what: string): string {
    const { options, secrets } = this.#request;
    return `${subject(options.name)} ${mask(what, secrets)}\n$ ${this.#child.command}`;
  }

  #encode(message: unknown): Buffer {
    try {
      if (/^NODE_./.test(String((message as { cmd?: unknown } | undefined)?.cmd)))
        throw new TypeError("Node keeps a message whose cmd begins with 'NODE_' for itself");
      return this.tap.format.encode(message);
    } catch (error) {
      throw new SerializationError(this.say(`cannot be sent this message: ${reasonOf(error)}`));
    }
  }

  #count(bytes: number): void {
    this.unread += bytes;
    if (this.unread <= this.#limit) return;
    const error = new OutputLimitError(
      `More than ${this.#limit} bytes of messages were unread, which is the maxBuffer`,
    );
    this.tap.close(error);
    this.#child.onOverflow(error);
  }
}

function checkIpc({ options: { ipc }, stages }: Request): void {
  if (stages.length > 1 || 'transform' in (stages[0] as object))
    throw new OptionError('Option ipc is a channel to one program, and not to a pipeline');
  if (process.platform === 'win32')
    throw new OptionError(
      'Option ipc does not work on Windows, where only child_process can make the pipe that Node expects',
    );
  if (ipc === 'advanced' && (process.versions.bun || process.versions.deno))
    throw new OptionError("Option ipc is 'advanced', which only Node can write. Pass true, for JSON");
}
