import type { Writable } from 'node:stream';
import {
  Execution,
  engineInfo,
  Files,
  mask,
  type Outcome,
  planJob,
  type Reader,
  realEngine,
  reasonOf,
} from '@brood/core/internal';
import { type Invocation, PARTING_TIME } from './transport.ts';

// Taken at import, so that a test's fake timers cannot stall a real link.
export const { setTimeout: later, clearTimeout: cancel } = globalThis;

/** How much of what a transport says is kept for a message. */
const KEPT = 4096;
const SHOWN_LINES = 6;

const SOCKET = { kind: 'pipe', direction: 'both' } as const;

/** The local process of one call of a transport. The fakes and the log never see it, but our guardian does. */
export class Carrier {
  /** Both are undefined if it could not start. */
  readonly stdin: Writable | undefined;
  /** Its stdout and stderr, at 1 and 2. */
  readonly readers: readonly (Reader | undefined)[];
  /** Resolves once it has ended, and what it wrote has been read. */
  readonly ended: Promise<void>;
  readonly #execution: Execution;
  readonly #secrets: readonly string[];
  #outcome: Outcome | undefined;
  #said: Buffer = Buffer.alloc(0);

  constructor({ words, options, takesSockets }: Invocation, secrets: readonly string[]) {
    const command = { text: words, needsPosixShell: false, secrets };
    const wired = {
      killGrace: PARTING_TIME,
      ...options,
      stdin: 'pipe',
      stdout: 'pipe',
      stderr: 'pipe',
    } as const;
    // The portable engine has nothing else.
    const hasSockets = takesSockets && engineInfo().name === 'native';
    const job = planJob(
      [command],
      wired,
      new Files(),
      { options, secrets, engineFor: realEngine },
      (wires) => (hasSockets ? wires.toSpliced(0, 2, SOCKET, SOCKET) : wires),
    );
    this.#secrets = secrets;
    this.#execution = new Execution(job, { child: () => undefined, mayStop: false });
    const [started] = this.#execution.processes;
    this.stdin = started?.writers[0]?.stream();
    if (hasSockets) started?.writers[1]?.close();
    this.readers = started?.readers ?? [];
    this.ended = this.#execution.outcome.then((outcome) => {
      this.#outcome = outcome;
    });
  }

  /** Notes what may explain a failure. */
  hear(chunk: Buffer): void {
    this.#said = Buffer.concat([this.#said, chunk.subarray(-KEPT)]).subarray(-KEPT);
  }

  /** What was heard so far explains nothing, since the transport went on to work. */
  forget(): void {
    this.#said = Buffer.alloc(0);
  }

  /** Why it ended, in its own words if it had any. `otherwise` is for one that still runs. */
  explain(otherwise = 'the transport closed its output'): string {
    const cause = this.#outcome?.cause;
    if (cause?.kind === 'spawn') return cause.error.message.replace(/^.*?because |\n.*/gs, '');
    if (cause?.kind === 'error') return reasonOf(cause.error);
    const { exitCode, signal } = this.#outcome?.results[0] ?? {};
    const ending = signal ? `was killed by ${signal}` : `exited with code ${exitCode}`;
    // A first line that was cut may hold part of a secret.
    const lines = mask(String(this.#said), this.#secrets)
      .split(/[\r\n]+/)
      .slice(this.#said.length < KEPT ? 0 : 1)
      .filter((line) => line.trim() !== '');
    const what = this.#outcome ? `the transport ${ending}` : otherwise;
    return lines.length === 0 ? what : `${what}: ${lines.slice(-SHOWN_LINES).join(' / ')}`;
  }

  keepAlive(keep: boolean): void {
    this.#execution.keepAlive(keep);
    for (const reader of this.readers) reader?.keepAlive(keep);
  }

  endInput(): void {
    if (this.stdin?.writable) this.stdin.end();
  }

  /** Ends its input, and gives it `patience` to end by itself. Resolves when it has gone. */
  async close(patience: number): Promise<void> {
    this.endInput();
    this.#execution.keepAlive(true);
    const timer = later(() => this.#execution.stop({ kind: 'stop' }, 'SIGTERM'), patience);
    await this.ended;
    cancel(timer);
    for (const reader of this.readers) reader?.close();
  }
}
