import { fstatSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { type FSWatcher, watch } from 'chokidar';
import { firstDifference, type Snapshot, takeSnapshot } from '../freshness/snapshot.ts';
import { isInside } from '../loading/paths.ts';
import type { Subject } from './subjects.ts';

/** Events are one burst until there has been none for this long. */
const QUIET_TIME = 100;
/** A file that is written without end must not hide the others. */
const LONGEST_BURST = 2000;

/**
 * Tells which subjects have changed. An event is only a reason to look: the files' contents decide. So it does not
 * matter how an editor saves, or that events are merged or come twice.
 */
export class Watcher {
  readonly #subjects: readonly Subject[];
  readonly #isLeftOut: (path: string) => boolean;
  readonly #seen = new Map<Subject, Snapshot>();
  /** What has changed since it was last asked for, and how. */
  #changes = new Map<Subject, string>();
  #failure: { readonly error: unknown } | undefined;
  #events: FSWatcher | undefined;
  #timer: NodeJS.Timeout | undefined;
  #burstStart: number | undefined;
  #looking: Promise<void> = Promise.resolve();
  #wake = () => {};
  /** Whether a directory that was passed over may now be of concern. */
  #hasNewRules = false;
  #isClosed = false;

  constructor(subjects: readonly Subject[], isLeftOut: (path: string) => boolean = () => false) {
    this.#subjects = subjects;
    this.#isLeftOut = isLeftOut;
  }

  /** Any change after this has resolved will be told. */
  async start(): Promise<void> {
    this.#looking = this.#listen();
    await this.#lookInTurn();
    if (this.#failure) throw this.#failure.error;
  }

  /** Listens anew. What happens meanwhile is seen only by a look. */
  async #listen(): Promise<void> {
    await this.#events?.close();
    const all = [...new Set(this.#subjects.flatMap(({ roots }) => roots))];
    const roots = all.filter((root) => !all.some((other) => other !== root && isInside(other, root)));
    const concerns = (path: string) => this.#subjects.some((subject) => subject.concerns(resolve(path)));
    const events = watch(roots, {
      ignored: (path) => !concerns(path),
      ignoreInitial: true,
      ignorePermissionErrors: true,
      atomic: false,
    });
    this.#events = events;
    events.on('error', (error) => this.#fail(error));
    const hear = (path: string) => {
      if (this.#isLeftOut(path)) return;
      this.#hasNewRules ||= basename(path) === '.gitignore';
      this.#hear();
    };
    events.on('all', (_, path) => hear(resolve(path)));
    // An edit that keeps a file's size and time is no event to the library.
    events.on('raw', (_, path, details) => {
      const { watchedPath } = Object(details) as { watchedPath?: string };
      const full = path && watchedPath && resolve(watchedPath, path);
      if (full && concerns(full)) hear(full);
    });
    await new Promise<void>((ready) => events.once('ready', ready));
  }

  /** Waits until there are changes and their burst is over, and takes them. */
  async changes(): Promise<ReadonlyMap<Subject, string>> {
    while (!this.#failure && this.#changes.size === 0) {
      await new Promise<void>((wake) => {
        this.#wake = wake;
      });
    }
    if (this.#failure) throw this.#failure.error;
    const changes = this.#changes;
    this.#changes = new Map();
    return changes;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    await this.#looking;
    await this.#events?.close();
  }

  #hear(): void {
    if (this.#isClosed) return;
    this.#burstStart ??= performance.now();
    if (performance.now() - this.#burstStart > LONGEST_BURST) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#burstStart = undefined;
      void this.#lookInTurn();
    }, QUIET_TIME);
  }

  #lookInTurn(): Promise<void> {
    this.#looking = this.#looking.then(() => this.#look()).catch((error) => this.#fail(error));
    return this.#looking;
  }

  async #look(): Promise<void> {
    if (this.#hasNewRules) {
      this.#hasNewRules = false;
      // Listing the files reads the rules again.
      for (const subject of this.#subjects) subject.files();
      await this.#listen();
    }
    // Our own output may be going to a file in the project.
    const ours = [1, 2]
      .map((fd) => fstatSync(fd))
      .flatMap((stats) => (stats.isFile() ? [`${stats.ino} `] : []));
    const found = new Map<Subject, string>();
    for (const subject of this.#subjects) {
      const before = this.#seen.get(subject);
      const all = await takeSnapshot(
        '',
        subject.files().filter((path) => !this.#isLeftOut(path)),
        before,
        true,
      );
      const now = new Map([...all].filter(([, { stamp }]) => !ours.some((inode) => stamp.startsWith(inode))));
      this.#seen.set(subject, now);
      const difference = before && firstDifference(before, now);
      if (difference) found.set(subject, difference);
    }
    this.#changes = new Map([...found, ...this.#changes]);
    this.#wake();
  }

  #fail(error: unknown): void {
    this.#failure ??= { error };
    this.#wake();
  }
}
