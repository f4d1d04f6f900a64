import { clock } from '@brood/core/internal';
import type { Link, Sighting } from '../link/link.ts';

/** A sighting that is older than this says nothing about now. */
const FRESH = 1000;
/** The pause between looks at a tree that has shown nothing twice, while its status is on the way. */
const IDLE_PAUSE = 20;

/** How the guardian is to stop a tree if we cannot. */
export interface Orders {
  readonly reach: 'roots' | 'attached' | 'all';
  readonly marker: number | undefined;
  readonly signal: NodeJS.Signals;
  readonly grace: number;
}

/** Node has two names for these signals, and most shells know only one. */
const USUAL_NAMES: Record<string, string> = { SIGIOT: 'ABRT', SIGPOLL: 'IO' };

const shellNameOf = (signal: string): string => USUAL_NAMES[signal] ?? signal.replace(/^SIG/, '');

let lastId = 0;

/** A tree that the far guardian watches. Core's rules for stopping drive it, as they do a local one. */
export class FarTree {
  readonly #id = ++lastId;
  readonly #link: Link;
  readonly #onSighting: (members: readonly number[]) => void;
  #members: readonly number[] = [];
  #seenAt = -Infinity;
  /** How many looks in a row have found nothing. One can miss a process while it executes a program. */
  #empties = 0;
  #pending = 0;
  #latest: Promise<unknown> = Promise.resolve();

  constructor(link: Link, onSighting: (members: readonly number[]) => void) {
    this.#link = link;
    this.#onSighting = onSighting;
  }

  /** `root` is the pid and the start of the far shell. False if the guardian cannot see it. */
  async watch(root: readonly string[], { reach, marker, signal, grace }: Orders): Promise<boolean> {
    const [pid, start = ''] = root;
    if (!/^\d+ \d*$/.test(`${pid} ${start}`)) return false;
    const centiseconds = Math.min(Math.ceil(grace / 10), 2 ** 30);
    const order = `watch ${this.#id} ${pid} '${start}' ${reach} ${marker ?? 'none'} ${shellNameOf(signal)} ${centiseconds}`;
    return (await this.#link.ask(order))?.[0] === 'ok';
  }

  /** From now on, what is left of it outlives us. */
  drop(): void {
    this.#link.tell(`drop ${this.#id}`);
  }

  /** Sends `signals` to the members, and tells which they were. */
  look(signals: readonly (NodeJS.Signals | 'sweep')[] = []): Promise<Sighting> {
    this.#pending++;
    const looking = this.#latest.then(async () => {
      const members = await this.#link.look(this.#id, signals.map(shellNameOf));
      this.#pending--;
      this.#empties = members?.length === 0 ? this.#empties + 1 : 0;
      this.#members = members ?? [];
      // A signal may have ended them since.
      this.#seenAt = signals.length > 0 ? -Infinity : clock.now();
      if (members) this.#onSighting(members);
      return members;
    });
    this.#latest = looking;
    return looking;
  }

  /** What was seen so far is no proof of the end, since the command may not have begun. */
  doubt(): void {
    this.#empties = -this.#pending;
  }

  /** As `Tree.survivors`. It answers from the latest look, and begins the next. */
  survivors(hasEnded: boolean): readonly number[] | undefined {
    if (this.#link.failure || (hasEnded && this.#empties >= 2 && this.#pending === 0)) return [];
    const age = clock.now() - this.#seenAt;
    const isIdle = this.#empties >= 2 && age < IDLE_PAUSE;
    if (this.#pending === 0 && !isIdle) void this.look(hasEnded && this.#empties > 0 ? ['sweep'] : []);
    return this.#members.length > 0 && age < FRESH ? this.#members : undefined;
  }
}
