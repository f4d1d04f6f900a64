import { clock } from '@brood/core/internal';
import { GUARDIAN_NAME, guardianScript } from '../far/guardian.ts';
import { newToken, RecordReader } from '../far/records.ts';
import type { Patience } from '../options.ts';
import { Carrier, cancel, later } from './carrier.ts';
import { PARTING_TIME, type Route, type Transport } from './transport.ts';

/** How many heartbeats are sent within `linkTimeout`. */
const BEATS = 5;

/** The members of a tree. Undefined if the link has failed, or the far side could not look. */
export type Sighting = readonly number[] | undefined;

/** The long-lived call of a transport, at whose far end is the guardian. No promise of its rejects. */
export class Link {
  readonly route: Route;
  /** Resolves once the guardian is there, or the link has failed. */
  readonly opened: Promise<void>;
  /** Resolves once nothing is left of it here. */
  readonly closed: Promise<void>;
  /** Why it can no longer be used. */
  failure: string | undefined;
  /** The guardian has answered at some time. */
  wasOpen = false;
  readonly #carrier: Carrier;
  readonly #patience: Patience;
  /** Those who wait for the guardian's next records, in order. */
  readonly #askers: ((answer: string[] | undefined) => void)[] = [];
  readonly #users = new Set<() => void>();
  #looks = new Map<number, (members: Sighting) => void>();
  #isLooking = false;
  #unanswered = 0;
  #timer: NodeJS.Timeout | undefined;
  #cancelDeadline: () => void;
  #close: (patience: number) => void = () => {};

  constructor(transport: Transport, patience: Patience) {
    this.#patience = patience;
    this.route = transport.open();
    this.#carrier = new Carrier(this.route.guardian(GUARDIAN_NAME), transport.secrets);
    this.closed = new Promise<number>((resolve) => {
      this.#close = resolve;
    })
      .then((time) => this.#carrier.close(time))
      .then(() => this.route.close?.());
    const token = newToken();
    this.#listen(token);
    this.#cancelDeadline = clock.schedule(patience.connectTimeout || Infinity, () =>
      this.#fail(this.#carrier.explain(`no shell answered within ${patience.connectTimeout} ms`)),
    );
    const script = guardianScript(token, Math.ceil(patience.linkTimeout / 1000));
    this.opened = this.ask(script.trimEnd()).then((answer) => this.#greet(answer));
  }

  /** Keeps this process alive until the returned function is called. `onFailure` hears if the link fails first. */
  use(onFailure: () => void): () => void {
    this.#users.add(onFailure);
    this.#carrier.keepAlive(true);
    return () => {
      if (!this.#users.delete(onFailure) || this.#users.size > 0 || this.failure) return;
      if (this.wasOpen) this.#carrier.keepAlive(false);
      // Nobody wants it any more, and it may be prompting for a password.
      else this.#fail('it was given up');
    };
  }

  tell(order: string): void {
    if (!this.failure) this.#carrier.stdin?.write(`${order}\n`);
  }

  /** Undefined if the link fails first. */
  ask(order: string): Promise<string[] | undefined> {
    if (this.failure) return Promise.resolve(undefined);
    this.tell(order);
    return new Promise((resolve) => this.#askers.push(resolve));
  }

  /** Finds a tree's members and sends them `signals`. Trees that ask together share one reading of the far table. */
  look(id: number, signals: readonly string[]): Promise<Sighting> {
    if (signals.length > 0) this.tell(`signals ${id} '${signals.join(' ')}'`);
    if (!this.#isLooking) void this.#lookAtAll();
    return new Promise((resolve) => this.#looks.set(id, resolve));
  }

  /** Something has come from the far side. Behind bulk data, the guardian's own answers may be late. */
  heard(): void {
    this.#unanswered = 0;
  }

  close(): Promise<void> {
    this.#fail('the runner was disposed of', this.wasOpen ? PARTING_TIME : 0);
    return this.closed;
  }

  #listen(token: string): void {
    const carrier = this.#carrier;
    const records = new RecordReader(token, {
      data: (chunk) => carrier.hear(chunk),
      record: (words) => {
        this.heard();
        this.#askers.shift()?.(words);
      },
    });
    carrier.readers[1]?.read({ data: (chunk) => records.push(chunk), end: () => {} });
    carrier.readers[2]?.read({ data: (chunk) => carrier.hear(chunk), end: () => {} });
    void carrier.ended.then(() => this.#fail(carrier.explain()));
  }

  #greet(answer: string[] | undefined): void {
    this.#cancelDeadline();
    if (answer?.[0] === 'unfit')
      this.#fail(`the far side is unfit: ${answer.slice(1).join(' ')}`, PARTING_TIME);
    if (this.failure) return;
    this.wasOpen = true;
    this.#carrier.forget();
    this.#beat();
  }

  /** Silence is counted in beats, not by the clock, so that a pause of this process is not taken for one. */
  #beat(): void {
    const { linkTimeout } = this.#patience;
    this.#timer = later(() => {
      if (this.#unanswered++ === BEATS) return this.#fail(`the link was silent for ${linkTimeout} ms`);
      void this.ask('beat');
      this.#beat();
    }, linkTimeout / BEATS).unref();
  }

  async #lookAtAll(): Promise<void> {
    this.#isLooking = true;
    for (await undefined; this.#looks.size > 0; ) {
      const looks = this.#looks;
      this.#looks = new Map();
      const answer = await this.ask(`look ${[...looks.keys()].join(' ')}`);
      const trees = (answer ?? []).join(' ').split(' #').slice(1);
      const found = new Map(
        trees.map((tree) => tree.split(' ').map(Number)).map(([id, ...pids]) => [id, pids]),
      );
      for (const [id, resolve] of looks) resolve(found.get(id));
    }
    this.#isLooking = false;
  }

  #fail(reason: string, patience = 0): void {
    if (this.failure) return;
    this.failure = reason;
    cancel(this.#timer);
    this.#cancelDeadline();
    this.#close(patience);
    for (const asker of this.#askers.splice(0)) asker(undefined);
    for (const user of this.#users) user();
  }
}
