import type { Patience } from '../options.ts';
import { Link } from './link.ts';
import type { Transport } from './transport.ts';

/** How many calls of the transport may be on their way at once. sshd begins to drop connections at ten. */
const MOST_DIALLING = 8;

/** A command, as its runner knows it. */
export interface User {
  readonly ended: Promise<unknown>;
  stop(): void;
}

/** All that one runner holds: a link, which is made anew after it has failed, and the commands that use it. */
export class Connection {
  readonly transport: Transport;
  readonly patience: Patience;
  readonly users = new Set<User>();
  /** For each command that has started, a promise of its end. */
  readonly sessions = new Set<Promise<unknown>>();
  readonly #links = new Set<Link>();
  readonly #queue: (() => void)[] = [];
  #link: Link | undefined;
  #dialling = 0;
  #disposal: Promise<void> | undefined;

  constructor(transport: Transport, patience: Patience) {
    this.transport = transport;
    this.patience = patience;
  }

  get isDisposed(): boolean {
    return this.#disposal !== undefined;
  }

  link(): Link {
    if (this.#link && !this.#link.failure) return this.#link;
    const link = new Link(this.transport, this.patience);
    this.#link = link;
    this.#links.add(link);
    void link.closed.then(() => this.#links.delete(link));
    return link;
  }

  /** Runs `dial` once few enough others are running. */
  async inTurn<Value>(dial: () => Promise<Value>): Promise<Value> {
    if (this.#dialling < MOST_DIALLING) this.#dialling++;
    else await new Promise<void>((resolve) => this.#queue.push(resolve));
    try {
      return await dial();
    } finally {
      const next = this.#queue.shift();
      if (next) next();
      else this.#dialling--;
    }
  }

  dispose(): Promise<void> {
    for (const user of this.users) user.stop();
    this.#disposal ??= Promise.all([...this.users].map((user) => user.ended)).then(async () => {
      await Promise.all([...this.#links].map((link) => link.close()));
    });
    return this.#disposal;
  }
}
