import { noteCopy } from '../definition/origin.ts';
import { hash } from './cache.ts';
import type { Unit } from './graph.ts';
import { headOf, isCopied, type Places } from './render.ts';
import { type Store, storesFor } from './stores.ts';

const { pathToFileURL } = process.getBuiltinModule('node:url');

interface Copy {
  readonly name: string;
  readonly text: string;
  readonly store: Store;
}

/**
 * The modules that Node loads in place of users' files: the same code, with every import resolved. A copy's name
 * comes from its text and from all that it imports, so that runs which share the cache never disturb each other.
 */
export class Copies {
  readonly #copies = new Map<Unit, Copy>();
  readonly #bridges = new Map<string, Copy>();
  readonly #runtime: string;
  readonly #stores: Store[];

  constructor(runtime: string, cache: string) {
    this.#runtime = runtime;
    this.#stores = storesFor(cache);
  }

  /** Puts in place what Node needs to load `entry`, until `release` is called. */
  prepare(entry: Unit): { url: string; release(): void } {
    const names = this.#name(entry);
    const held = this.#stores.map((store) => store.hold());
    const release = () => {
      for (const letGo of held) letGo();
    };
    let failure: unknown;
    for (const store of this.#stores) {
      try {
        return { url: this.#write(entry, names, store), release };
      } catch (error) {
        failure = error;
      }
    }
    release();
    throw failure;
  }

  /** The text of a file's copy, if it has one. */
  textOf(unit: Unit): string | undefined {
    return this.#copies.get(unit)?.text;
  }

  /** Names the copies that `entry` needs and that are not yet made. */
  #name(entry: Unit): Map<Unit, string> {
    const sums = new Map<Unit, string>();
    const open = new Set<Unit>();
    let hasCycle = false;
    const sumOf = (unit: Unit) => this.#copies.get(unit)?.name ?? sums.get(unit);
    const places: Places = {
      runtime: this.#runtime,
      bridge: (text) => text,
      urlOf: (unit) => sumOf(unit) ?? unit.file,
    };
    // Depth first, without recursion, which a long chain of imports would exhaust.
    for (const stack = [entry]; stack.length > 0; ) {
      const unit = stack.at(-1) as Unit;
      if (sumOf(unit) || open.delete(unit)) {
        stack.pop();
        if (!sumOf(unit)) sums.set(unit, hash(`${unit.source?.sum}${headOf(unit, places)}`));
        continue;
      }
      open.add(unit);
      for (const { unit: next } of unit.edges) {
        if (next && open.has(next)) hasCycle = true;
        else if (next && isCopied(next)) stack.push(next);
      }
    }
    const all = hasCycle ? `-${hash([...sums.values()].join())}` : '';
    return new Map([...sums].map(([unit, sum]) => [unit, `${sum}${all}.mjs`]));
  }

  #write(entry: Unit, names: ReadonlyMap<Unit, string>, store: Store): string {
    const made = new Map<Unit, Copy>();
    const bridges = new Map<string, Copy>();
    // Node looks for a file even if it has loaded it before, and a tool may have emptied the cache since.
    const again = (copy: Copy) => {
      copy.store.restore(copy.name, copy.text);
      return copy.store.urlOf(copy.name);
    };
    const places: Places = {
      runtime: this.#runtime,
      urlOf: (unit) => {
        const earlier = this.#copies.get(unit);
        return earlier ? again(earlier) : store.urlOf(names.get(unit) as string);
      },
      bridge: (text) => {
        const earlier = this.#bridges.get(text);
        if (earlier) return again(earlier);
        const name = `${hash(text)}.mjs`;
        bridges.set(text, { name, text, store });
        return store.urlOf(name);
      },
    };
    for (const [unit, name] of names) {
      const text = `${headOf(unit, places)}${unit.source?.code}\n//# sourceURL=${pathToFileURL(unit.file).href}\n`;
      made.set(unit, { name, text, store });
    }
    store.write([...bridges.values(), ...made.values()]);
    for (const [text, copy] of bridges) this.#bridges.set(text, copy);
    for (const [unit, copy] of made) {
      this.#copies.set(unit, copy);
      noteCopy(copy.name, unit.file);
    }
    return places.urlOf(entry);
  }
}
