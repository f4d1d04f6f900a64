import type { Duplex, Readable, Writable } from 'node:stream';
import { aDuration, checkOptions } from '../checking/rules.ts';
import type { Result } from '../result.ts';
import { within } from '../system/clock.ts';
import type { Execution } from './execution.ts';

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
