import { clock, describe, reasonOf, showWord } from '@brood/core/internal';
import type { StreamName } from '../output/captured.ts';
import type { Baseline, Endpoint } from './baseline.ts';
import type { ReadyCondition } from './condition.ts';
import { requireAnswer } from './request.ts';
import { TextSearch } from './text-search.ts';
import { Transcript } from './transcript.ts';

/** Milliseconds between polls: few at first, for a server that is quick. */
const PAUSE = { least: 5, most: 100, growth: 1.25 };
/** How long a server that was there before the start has to show that it serves the URL too. */
const STALE_LIMIT = 2000;
/** A fake command that ends at once has done so within this many turns of the event loop. */
const FAKE_TURNS = 16;

type Poll = Extract<ReadyCondition, CallableFunction>;

/** What a command that never became ready was awaited for, and the end of what it printed. */
export interface Unready {
  readonly awaited: string;
  readonly output: Readonly<Record<StreamName, string>>;
}

interface Surroundings {
  readonly isFake: boolean;
  readonly secrets: readonly string[];
  isRunning(): boolean;
  isStopped(): boolean;
  onStale(label: string): void;
  onReady(match: RegExpExecArray | undefined): void;
}

interface Wait {
  readonly label: string;
  /** Why the latest poll failed. */
  obstacle?: string | undefined;
  /** Decides now, from what the command has done already. */
  lookLast?(): void;
}

/** Listens and polls until every condition has been met once, or the command has ended. */
export class Vigil {
  readonly #around: Surroundings;
  readonly #waits = new Set<Wait>();
  readonly #searches: TextSearch[] = [];
  readonly #staleChecks: Promise<void>[] = [];
  readonly #transcripts: Record<StreamName, Transcript>;
  readonly #over = new AbortController();

  constructor(signs: readonly (string | RegExp | Poll | Baseline)[], around: Surroundings) {
    this.#around = around;
    this.#transcripts = { stdout: new Transcript(around.secrets), stderr: new Transcript(around.secrets) };
    process.getBuiltinModule('node:events').setMaxListeners(0, this.#over.signal);
    for (const sign of signs) {
      if (typeof sign === 'function') this.#awaitFunction(sign);
      else if (typeof sign === 'string' || 'exec' in sign) this.#awaitText(sign);
      else if ('file' in sign) this.#awaitFile(sign.file, sign.hasChanged);
      else this.#awaitEndpoint(sign);
    }
  }

  hear(stream: StreamName, text: string): void {
    const heard = this.#transcripts[stream].add(text);
    if (!this.#isOver) for (const search of this.#searches) search.look(stream, heard);
  }

  lookLast(): void {
    for (const wait of this.#waits) wait.lookLast?.();
  }

  async end(): Promise<Unready | undefined> {
    this.lookLast();
    // A command that finds its port taken ends quickly, and the server that has the port is the better explanation.
    if (!this.#around.isStopped()) await Promise.all(this.#staleChecks);
    this.#over.abort();
    if (this.#waits.size === 0) return undefined;
    const labels = [...this.#waits].map(({ label, obstacle }) => label + (obstacle ? ` (${obstacle})` : ''));
    const { stdout, stderr } = this.#transcripts;
    return { awaited: labels.join(' and '), output: { stdout: stdout.ending, stderr: stderr.ending } };
  }

  get #isOver(): boolean {
    return this.#over.signal.aborted || this.#around.isStopped();
  }

  #awaitText(sought: string | RegExp): void {
    const search = new TextSearch(sought, this.#over.signal, () => this.#meet(wait));
    const wait = { label: `${describe(sought)} in its output`, lookLast: () => search.settle() };
    this.#searches.push(search);
    this.#waits.add(wait);
  }

  #awaitFunction(poll: Poll): void {
    const wait = { label: poll.name && poll.name !== 'ready' ? `${poll.name}()` : 'the ready function' };
    void this.#poll(wait, poll);
  }

  #awaitFile(file: string, hasChanged: () => boolean): void {
    const lookLast = (): void => void (hasChanged() && this.#meet(wait));
    const wait = { label: `the file ${showWord(file)} to be made or changed`, lookLast };
    void this.#poll(wait, this.#around.isFake ? outlastsFakes : hasChanged);
  }

  #awaitEndpoint({ label, url, before, knock }: Endpoint): void {
    const wait = { label: `an answer from ${label}` };
    const staleCheck = before?.answer.then(async (address) => {
      const isStale = address && !this.#around.isStopped() && (!url || (await this.#serves(url, address)));
      if (isStale) this.#around.onStale(label);
    });
    if (staleCheck) this.#staleChecks.push(staleCheck);
    void this.#poll(wait, async ({ signal }) => {
      if (this.#around.isFake) return outlastsFakes();
      await staleCheck;
      const address = this.#isOver ? undefined : await knock().answer;
      if (address && url) await requireAnswer(url, address, signal);
      return address;
    });
  }

  /** An open port alone proves nothing here: it may be a proxy's, which waits for the command. */
  #serves(url: URL, address: string): Promise<boolean> {
    return requireAnswer(url, address, this.#over.signal, STALE_LIMIT).then(
      () => true,
      () => false,
    );
  }

  async #poll(wait: Wait, poll: Poll): Promise<void> {
    const { signal } = this.#over;
    const goesOn = (): boolean => !this.#isOver && this.#around.isRunning();
    this.#waits.add(wait);
    // The command has yet to start.
    await clock.nextTurn();
    for (let pause = PAUSE.least; goesOn(); pause = Math.min(pause * PAUSE.growth, PAUSE.most)) {
      const isMet = await (async () => poll({ signal }))().catch((error: unknown) => {
        if (goesOn()) wait.obstacle = `last time: ${reasonOf(error)}`;
      });
      if (isMet && goesOn()) return this.#meet(wait);
      await clock.pause(pause, signal);
    }
  }

  #meet(wait: Wait): void {
    if (this.#isOver || !this.#waits.delete(wait) || this.#waits.size > 0) return;
    this.#over.abort();
    this.#around.onReady(this.#searches.find((search) => search.match)?.match);
  }
}

/** A fake command opens no port and writes no file. It counts as having done so if it stays running. */
async function outlastsFakes(): Promise<true> {
  for (let turns = 0; turns < FAKE_TURNS; turns++) await clock.nextTurn();
  return true;
}
