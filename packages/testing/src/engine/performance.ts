import { clock, type Ending } from '@brood/core/internal';
import type { Connections } from './connections.ts';
import { CAPACITY } from './outlet.ts';
import { checkChunk, checkChunks, type FakeChunk, type FakeReply } from './reply.ts';

/** After this many steps the event loop gets a turn, so that endless output cannot starve a timeout. */
const STEPS_PER_TURN = 64;

/** How a program ends that cannot write its output. */
const WRITE_ERROR: Ending = { exitCode: 1, signal: null };

/** The process that acts out a reply. */
export interface Performer {
  readonly connections: Connections;
  /** Resolves once the process is not suspended. */
  resumed(): Promise<void> | undefined;
  signal(signal: NodeJS.Signals): void;
}

/** One reply being acted out. A signal can cut it short, to end the process or to start another reply. */
export class Performance {
  readonly #performer: Performer;
  #stopped = false;
  #steps = 0;
  #cancelDelay: (() => void) | undefined;

  constructor(performer: Performer) {
    this.#performer = performer;
  }

  /** Resolves with how the process ends, or with undefined if it hangs or this was stopped. */
  async play(reply: FakeReply, awaitsInput: boolean): Promise<Ending | undefined> {
    for await (const chunk of this.#chunksOf(reply)) {
      const printed = await this.#print(chunk);
      if (this.#stopped) return undefined;
      if (!printed) return WRITE_ERROR;
    }
    if (reply.readInput ?? awaitsInput) await this.#performer.connections.inlet.readToEnd();
    await this.#performer.resumed();
    if (this.#stopped || reply.hang) return undefined;
    return reply.signal
      ? { exitCode: null, signal: reply.signal }
      : { exitCode: reply.exitCode ?? 0, signal: null };
  }

  stop(): void {
    this.#stopped = true;
    this.#cancelDelay?.();
  }

  async *#chunksOf(reply: FakeReply): AsyncGenerator<FakeChunk> {
    if (this.#stopped) return;
    const { chunks = [] } = reply;
    const { inlet, post } = this.#performer.connections;
    const source =
      typeof chunks === 'function'
        ? chunks({ readLine: () => inlet.readLine(), readMessage: () => post.read() })
        : chunks;
    checkChunks(source);
    for await (const chunk of source) {
      checkChunk(chunk, 'A chunk');
      yield chunk;
    }
    yield reply;
  }

  /** False if a write failed. */
  async #print({ delay, stdout = '', stderr = '', fds, messages }: FakeChunk): Promise<boolean> {
    if (delay && !this.#stopped) await this.#sleep(delay);
    await this.#step();
    const { post } = this.#performer.connections;
    const sent = messages && { [post.fd]: post.encode(messages) };
    for (const [fd, output] of Object.entries({ 1: stdout, 2: stderr, ...fds, ...sent })) {
      const bytes = typeof output === 'string' ? Buffer.from(output) : output;
      const outlet = this.#performer.connections.outlets[Number(fd)];
      for (let at = 0; at < bytes.length; at += CAPACITY) {
        await this.#step();
        if (this.#stopped) return true;
        const written = await outlet?.write(bytes.subarray(at, at + CAPACITY));
        if (written === 'broken') this.#performer.signal('SIGPIPE');
        if (written !== 'written') return false;
      }
    }
    return true;
  }

  async #step(): Promise<void> {
    if (++this.#steps % STEPS_PER_TURN === 0) await clock.nextTurn();
    await this.#performer.resumed();
  }

  #sleep(delay: number): Promise<void> {
    return new Promise((resolve) => {
      const cancel = clock.schedule(delay, resolve);
      this.#cancelDelay = () => {
        cancel();
        resolve();
      };
    });
  }
}
