import { type CallSite, callSite } from '@brood/core/internal';

/**
 * A call's site that can be recorded at any time before `entry` returns. That is the dearest step in JavaScript of a
 * short command, and it costs nothing once the child is running beside us.
 */
export class LateSite implements CallSite {
  readonly #entry: (...args: never[]) => unknown;
  #site: CallSite | undefined;

  constructor(entry: (...args: never[]) => unknown) {
    this.#entry = entry;
  }

  get stack(): string | undefined {
    return this.record().stack;
  }

  record(): CallSite {
    this.#site ??= callSite(this.#entry);
    return this.#site;
  }
}
