import type { Patience } from '../options.ts';
import { Link } from './link.ts';
import type { Transport } from './transport.ts';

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
  #link: Link | undefined;
  #disposal: Promise<void> | undefined;

  constructor(transport: Transport, patience: Patience) {
    this.transport = transport;
    this.patience = patience;
  }

  get isDisposed(): boolean {
    return this.#disposal !== undefined;
  }

  /** The link that is open or opening, if there is one. */
  get link(): Link | undefined {
    return this.#link?.failure ? undefined : this.#link;
  }

  newLink(): Link {
    const link = new Link(this.transport, this.patience);
    this.#link = link;
    this.#links.add(link);
    void link.closed.then(() => this.#links.delete(link));
    return link;
  }

  dispose(): Promise<void> {
    for (const user of this.users) user.stop();
    this.#disposal ??= Promise.all([...this.users].map((user) => user.ended)).then(async () => {
      await Promise.all([...this.#links].map((link) => link.close()));
    });
    return this.#disposal;
  }
}
