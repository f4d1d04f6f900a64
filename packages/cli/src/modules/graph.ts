import { type Call, isTypeScript, type Request } from './compiled.ts';
import { isOwnPackage } from './own-packages.ts';
import { isCommonJsByName, statOf } from './resolve.ts';
import { isJavaScript, scanBuilt } from './scan.ts';
import { readSource, type Source } from './sources.ts';
import type { FileTarget, Target, Targets } from './targets.ts';

/** One instance of a file. */
export interface Unit {
  readonly file: string;
  readonly suffix: string;
  /** JSON has none, and nor has built JavaScript that is left to Node unread. */
  readonly source: Source | undefined;
  /** A `leaf` is a module that was run as a function. */
  format: Source['format'] | 'json' | 'leaf';
  readonly edges: Edge[];
  /** Whether it was first reached as part of a package, which others may import without Brood. */
  readonly isPackage: boolean;
  /** Whether Node loads the file itself. Otherwise Node loads a copy, or Brood runs it as CommonJS. */
  isNative: boolean;
}

export interface Edge {
  readonly request: Request;
  readonly target: Target;
  readonly unit: Unit | undefined;
}

/** What each file was when Node first loaded it itself. Node would not read it again after an edit. */
const nativeSums = new Map<string, string>();

/** The files that have been reached, and what each imports. */
export class Graph {
  readonly #units = new Map<string, Unit>();
  /** The `ctime` of each file, from just before it was first read. */
  readonly #times = new Map<string, number | undefined>();
  readonly #targets: Targets;
  readonly #cache: string;

  constructor(targets: Targets, cache: string) {
    this.#targets = targets;
    this.#cache = cache;
  }

  has(file: string): boolean {
    return this.#units.has(keyOf(file));
  }

  /** Whether a file has been written since it was read, be it with success or not. */
  isOutdated(file: string): boolean {
    return this.#times.has(file) && this.#times.get(file) !== statOf(file)?.ctimeMs;
  }

  /** Adds a file and all that it imports statically, or, if one of them is at fault, none. */
  add(entry: FileTarget): Unit {
    const added = new Map<string, Unit>();
    const known = (key: string) => this.#units.get(key) ?? added.get(key);
    const reach = ({ file, suffix, isPackage }: FileTarget, importer?: Unit): Unit => {
      const key = keyOf(file, suffix);
      if (!this.#times.has(file)) this.#times.set(file, statOf(file)?.ctimeMs);
      if (!known(key) && !suffix && isJavaScript(file) && (isPackage || isBundle(file))) {
        const built = scanBuilt(file, this.#targets, (each) => known(keyOf(each))?.isNative === false);
        for (const each of built ?? []) if (!known(keyOf(each))) added.set(keyOf(each), unread(each));
      }
      if (!known(key))
        added.set(key, this.#read(file, suffix, isPackage || !!(importer?.isPackage && importer.isNative)));
      return known(key) as Unit;
    };
    const first = reach(entry);
    for (const unit of added.values()) {
      for (const request of unit.source?.requests ?? []) {
        const target = this.#targets.find(request.specifier, unit.file, request.line);
        unit.edges.push({ request, target, unit: target.kind === 'file' ? reach(target, unit) : undefined });
      }
    }
    this.#settle([...added.values()]);
    for (const [key, unit] of added) this.#units.set(key, unit);
    return first;
  }

  #read(file: string, suffix: string, isPackage: boolean): Unit {
    const unit = { file, suffix, isPackage, edges: [] };
    if (file.endsWith('.json')) return { ...unit, source: undefined, format: 'json', isNative: false };
    try {
      const source = readSource(file, this.#cache, this.#targets);
      const values = source.passesOn?.length ? this.#namesOf(file) : source.values;
      return { ...unit, source: { ...source, values }, format: source.format, isNative: source.isNative };
    } catch (error) {
      // Node takes CommonJS that the compiler refuses, such as one with a comment in a legacy code page.
      if (file.endsWith('.cjs')) return unread(file);
      throw error;
    }
  }

  /** The names of a CommonJS file, with those that it passes on, as in `module.exports = require('./a')`. */
  #namesOf(entry: string): string[] {
    const files = new Set([entry]);
    const names: string[] = [];
    for (const file of files) {
      try {
        const { values, passesOn = [] } = readSource(file, this.#cache, this.#targets);
        names.push(...values);
        for (const specifier of passesOn) {
          const target = this.#targets.findQuietly({ specifier, isRequire: true }, file);
          if (target?.kind === 'file' && !target.file.endsWith('.json')) files.add(target.file);
        }
      } catch {
        // Requiring a file is what reports its faults.
      }
    }
    return names;
  }

  /** Leaves to Node every file that needs nothing of Brood, so that it is the same module for all who import it. */
  #settle(units: readonly Unit[]): void {
    for (const unit of units) unit.isNative &&= this.#standsAlone(unit);
    const needsCopy = (unit: Unit) => unit.isNative && !unit.edges.every((edge) => isNativeEdge(edge, unit));
    for (let more = units.filter(needsCopy); more.length > 0; more = units.filter(needsCopy))
      for (const unit of more) unit.isNative = false;
    for (const { file, suffix, source, isNative } of units)
      if (isNative && source) nativeSums.set(file + suffix, source.sum);
  }

  #standsAlone({ file, suffix, source, format, isPackage }: Unit): boolean {
    if (!source) return true;
    if ((nativeSums.get(file + suffix) ?? source.sum) !== source.sum) return false;
    if (isPackage) return source.calls.every((call) => !this.#needsUs(call, file));
    if (format === 'commonjs' || source.isDynamic || source.globals.length > 0) return false;
    return source.calls.every((call) => {
      const target = this.#targets.findQuietly(call, file);
      return target?.kind === 'foreign' && target.isNative;
    });
  }

  #needsUs(call: Call, file: string): boolean {
    const target = this.#targets.findQuietly(call, file);
    return target?.kind === 'file' && (!target.isNative || isTypeScript(target.file));
  }
}

const keyOf = (file: string, suffix = ''): string => `${file}\0${suffix}`;

/** Nobody writes so much CommonJS by hand, and compiling it would take seconds. */
const isBundle = (file: string): boolean => (statOf(file)?.size ?? 0) > 200_000 && isCommonJsByName(file);

function unread(file: string): Unit {
  return {
    file,
    suffix: '',
    source: undefined,
    format: 'module',
    edges: [],
    isPackage: true,
    isNative: true,
  };
}

function isNativeEdge({ request, target, unit }: Edge, importer: Unit): boolean {
  // A package that imports Brood depends on it, and has its own.
  if (importer.isPackage && isOwnPackage(request.specifier)) return true;
  if (!target.isNative || !unit) return target.isNative;
  if (unit.format !== 'json') return unit.isNative;
  // Only Node gives `import` and `require` the same object for a JSON file.
  if (!importer.isPackage && (process.versions.bun || process.versions.deno)) return false;
  const names = [...request.imports, ...request.exports];
  return request.attributes.type === 'json' && names.every(([name]) => name === 'default');
}
