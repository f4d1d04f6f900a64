import type { CallOptions, FakeCall } from '../engine/call.ts';
import { checkReply, type Responder } from '../engine/reply.ts';
import { type Pattern, withOptions } from './match.ts';

/** One faked command: what it replies, and how it was called. */
export interface CommandSpy {
  readonly calls: readonly FakeCall[];
  readonly called: boolean;
  /** Narrows this spy to calls that have these options, among others. So too for the variables in `env`. */
  with(options: CallOptions): this;
  /** Queues replies, one for each call. The last one repeats, and with none the command just succeeds. */
  reply(...replies: readonly Responder[]): this;
}

export class Spy implements CommandSpy {
  calls: FakeCall[] = [];
  pattern: Pattern;
  readonly #queue: Responder[] = [];
  #latest: Responder = {};

  constructor(pattern: Pattern) {
    this.pattern = pattern;
  }

  get called(): boolean {
    return this.calls.length > 0;
  }

  with(options: CallOptions): this {
    this.pattern = withOptions(this.pattern, options);
    return this;
  }

  reply(...replies: readonly Responder[]): this {
    for (const reply of replies) if (typeof reply !== 'function') checkReply(reply);
    this.#queue.push(...replies);
    return this;
  }

  answer(call: FakeCall): Responder {
    this.calls.push(call);
    this.#latest = this.#queue.shift() ?? this.#latest;
    return this.#latest;
  }
}
