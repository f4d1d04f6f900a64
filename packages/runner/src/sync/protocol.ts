// What passes between a caller, which is blocked, and the thread that runs its command.
import type { MessagePort } from 'node:worker_threads';
import { OptionError, type Outcome, SpawnError } from '@brood/core/internal';
import { OutputLimitError, ProcessIOError } from '@brood/pipe/internal';
import type { Request } from '../options/request.ts';
import type { StreamName } from '../output/captured.ts';
import { IOFailure } from '../report/verdict.ts';

/** One direction of the talk. Its reader may sleep on `bell`, since it need not have an event loop that turns. */
export interface Line {
  readonly port: MessagePort;
  readonly bell: Int32Array;
}

/** The `workerData` of the thread. */
export interface Greeting {
  readonly port: MessagePort;
  /** The first is rung for the caller, and the second for the thread. */
  readonly bells: readonly [Int32Array, Int32Array];
  /** The URL of the runner's own code, if it has one. */
  readonly from: string | undefined;
  readonly env: Readonly<Record<string, string>>;
}

/** One command for the thread. Where the options had something that stays with the caller, they have a `Stub`. */
export interface Task {
  readonly request: Omit<Request, 'site'>;
  readonly env: Readonly<Record<string, string>>;
  /** What the caller's journal wants to be told of. */
  readonly journal: readonly ('start' | StreamName | 'stdin')[];
  /** The source of a test's fake engine. */
  readonly fakes: string | undefined;
  readonly isAborted: boolean;
}

/** Stands for the function of this name among the caller's `Answers`. */
export interface Stub {
  readonly $answer: string;
}

/** What the thread may ask of the caller, by name. */
export type Answers = Record<string, (...args: never[]) => unknown>;

/** The evidence of a command, as data. */
export interface Report {
  readonly results: Outcome['results'];
  readonly cause: object | undefined;
  readonly ioFailure: PackedError | undefined;
  readonly command: string;
  readonly captured: Readonly<Record<StreamName, Uint8Array | undefined>>;
  readonly outputHeld: boolean;
  /** How many steps of the dialog were not reached. */
  readonly unanswered: number;
}

export type ToCaller =
  | { readonly kind: 'question'; readonly name: string; readonly args: readonly unknown[] }
  | { readonly kind: 'ready' }
  | { readonly kind: 'report'; readonly report: Report }
  /** The command was refused, and the thread is fit for another. */
  | { readonly kind: 'refusal'; readonly error: PackedError }
  | { readonly kind: 'death'; readonly reason: string };

export type Answer = { readonly value: unknown } | { readonly held: number; readonly message: string };

export function say({ port, bell }: Line, message: ToCaller | Answer, moved: ArrayBuffer[] = []): void {
  port.postMessage(message, moved);
  Atomics.add(bell, 0, 1);
  Atomics.notify(bell, 0);
}

/** Blocks until there is a message. Undefined if there was none within about `seconds`. */
export function hear<Message>({ port, bell }: Line, seconds = Infinity): Message | undefined {
  const { receiveMessageOnPort } = process.getBuiltinModule('node:worker_threads');
  // Waits are counted and not timed, so that being suspended does not use them up.
  for (let waits = 0; waits < seconds; waits++) {
    const rings = Atomics.load(bell, 0);
    const received = receiveMessageOnPort(port);
    if (received) return received.message;
    Atomics.wait(bell, 0, rings, seconds === Infinity ? Infinity : 1000);
  }
  return undefined;
}

/** In the thread, it stands for what a function of the caller's threw. The caller gets the original back. */
export class HeldError extends Error {
  readonly held: number;

  constructor(held: number, message: string) {
    super(message);
    this.held = held;
  }
}

/** A clone of an error would lose its class and its `code`. */
export type PackedError =
  | { readonly held: number }
  | { readonly stream: IOFailure['stream']; readonly label: string | undefined; readonly error: PackedError }
  | {
      readonly name: string;
      readonly message: string;
      readonly fields: object;
      readonly cause?: PackedError;
    };

export function packError(error: unknown): PackedError {
  if (error instanceof HeldError) return { held: error.held };
  if (error instanceof IOFailure)
    return { stream: error.stream, label: error.label, error: packError(error.error) };
  const { name = 'Error', message = String(error), cause } = Object(error) as Partial<Error>;
  const fields = Object.fromEntries(
    Object.entries(Object(error)).filter(([, each]) => Object(each) !== each),
  );
  return { name, message, fields, ...(cause !== undefined && { cause: packError(cause) }) };
}

export function unpackError(packed: PackedError, held: readonly unknown[]): unknown {
  if ('held' in packed) return held[packed.held];
  if ('stream' in packed) return new IOFailure(packed.stream, unpackError(packed.error, held), packed.label);
  const classes = { OptionError, SpawnError, ProcessIOError, OutputLimitError, TypeError, RangeError };
  const Class = classes[packed.name as keyof typeof classes] ?? Error;
  const options = packed.cause && { cause: unpackError(packed.cause, held) };
  return Object.assign(new Class(packed.message, options), packed.fields);
}
