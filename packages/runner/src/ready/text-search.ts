import { clock } from '@brood/core/internal';
import type { StreamName } from '../output/captured.ts';

/** How long a match that more output could change waits for the rest of its line. */
const PATIENCE = 1000;

/** Seeks text or a RegExp in output that comes in pieces. `/:(\d+)/` must not take the `:51` of `:5173` for the whole. */
export class TextSearch {
  /** Set once a RegExp has been found. */
  match: RegExpExecArray | undefined;
  readonly #sought: string | RegExp;
  readonly #signal: AbortSignal;
  readonly #onFound: () => void;
  readonly #tentative = new Map<StreamName, RegExpExecArray>();
  #isFound = false;
  #isTimed = false;

  constructor(sought: string | RegExp, signal: AbortSignal, onFound: () => void) {
    // The caller's RegExp may keep a position between uses.
    this.#sought =
      typeof sought === 'string'
        ? sought
        : new RegExp(sought.source, `${sought.flags.replace(/[gym]/g, '')}m`);
    this.#signal = signal;
    this.#onFound = onFound;
  }

  look(stream: StreamName, text: string): void {
    if (this.#isFound) return;
    if (typeof this.#sought !== 'string') this.#lookFor(this.#sought, stream, text);
    else if (text.includes(this.#sought)) this.#find();
  }

  #lookFor(pattern: RegExp, stream: StreamName, text: string): void {
    const match = pattern.exec(text);
    if (!match) this.#tentative.delete(stream);
    else if (mayChange(match, pattern, text)) this.#hold(stream, match);
    else this.#find(match);
  }

  #hold(stream: StreamName, match: RegExpExecArray): void {
    this.#tentative.set(stream, match);
    if (this.#isTimed) return;
    this.#isTimed = true;
    void clock.pause(PATIENCE, this.#signal).then(() => this.#signal.aborted || this.settle());
  }

  /** Waits no longer for the rest of a line. */
  settle(): void {
    this.#isTimed = false;
    const [match] = this.#tentative.values();
    if (match && !this.#isFound) this.#find(match);
  }

  #find(match?: RegExpExecArray): void {
    this.#isFound = true;
    this.match = match;
    this.#onFound();
  }
}

/** Tries a few characters that might come next. */
function mayChange(match: RegExpExecArray, sought: RegExp, text: string): boolean {
  if (match.index + match[0].length < text.length || text.endsWith('\n')) return false;
  return [text.slice(-1), '0', 'a', '/'].some((next) => sought.exec(text + next)?.[0] !== match[0]);
}
