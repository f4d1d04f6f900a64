import type { DefinitionError } from '../definition/definition-error.ts';
import type { Environment } from '../definition/surroundings.ts';
import { cacheDirectory } from './cache.ts';
import { type Asked, CommonJs, evaluateIn, namespaceOf, pick, pickLoosely } from './commonjs.ts';
import { Copies } from './copies.ts';
import { Graph, type Unit } from './graph.ts';
import { asFunction } from './leaf.ts';
import { isCopied, urlOfUnit } from './render.ts';
import { isCommonJsByName } from './resolve.ts';
import { makeScope, type Scope } from './scope.ts';
import { unlessStuck } from './stuck.ts';
import { type Target, Targets } from './targets.ts';

const fs = process.getBuiltinModule('node:fs');
const { join } = process.getBuiltinModule('node:path');
const { fileURLToPath } = process.getBuiltinModule('node:url');

/** What loading modules needs of a Cli. */
export interface ModuleHost {
  readonly env: Environment;
  readonly toolImports: Readonly<Record<string, object>>;
  readonly memory: { modules?: Modules };
}

/** What copies and bridges call. They find it in a global list, which has one for each Cli. */
interface Runtime {
  scope(file: string, copyUrl: string): Scope;
  given(name: string): object | undefined;
  exportsOf(file: string, asked: Asked, update: (picked: object) => void): object;
  pickLoosely: typeof pickLoosely;
}

type Import = (url: string, options?: ImportCallOptions) => Promise<object>;

const RUNTIMES = 'brood.runtimes';

/** The executable is run as a script, which has no `import()` of its own. */
const nativeImport: Import = (url, options) =>
  evaluateIn<Import>(import.meta.filename, '(url, options) => import(url, options)')(url, options);

/**
 * Loads users' TypeScript and JavaScript. Brood compiles each file and resolves its imports; Node links and runs the
 * result, as real ES modules. Installed packages, and files that need no compiling, are left to Node altogether.
 */
export class Modules {
  readonly #targets: Targets;
  readonly #cache: string;
  readonly #graph: Graph;
  readonly #copies: Copies;
  readonly #commonJs = new CommonJs();
  readonly #leaves = new Map<Unit, () => object>();
  readonly #scopes = new Map<string, Scope>();
  readonly #imported = new Map<Unit, Promise<object>>();

  private constructor({ env, toolImports }: ModuleHost) {
    this.#cache = join(cacheDirectory(env), 'modules');
    this.#targets = new Targets(toolImports);
    this.#graph = new Graph(this.#targets, this.#cache);
    const shared = globalThis as { [key: symbol]: Runtime[] };
    const runtimes = shared[Symbol.for(RUNTIMES)] ?? [];
    shared[Symbol.for(RUNTIMES)] = runtimes;
    this.#copies = new Copies(`globalThis[Symbol.for('${RUNTIMES}')][${runtimes.length}]`, this.#cache);
    runtimes.push({
      scope: (file, copyUrl) => this.#scopeOf(file, /[?#].*/s.exec(copyUrl)?.[0] ?? ''),
      given: (name) => toolImports[name],
      exportsOf: (file, asked, update) => {
        const unit = this.#unitOf(file);
        return pick(this.#exportsOf(unit), unit, asked, update);
      },
      pickLoosely,
    });
  }

  static of(host: ModuleHost): Modules {
    host.memory.modules ??= new Modules(host);
    return host.memory.modules;
  }

  /** Runs a file, once. Gives its namespace, or its `module.exports` if that is how it exports. */
  async load(path: string): Promise<unknown> {
    const file = fs.realpathSync.native(path);
    const isNew = !this.#graph.has(file);
    const unit = this.#unitOf(file);
    const leaf = isNew && asFunction(unit, () => this.#scopeOf(file, ''));
    if (leaf) {
      unit.format = 'leaf';
      this.#leaves.set(unit, leaf);
    }
    if (unit.format === 'leaf') return this.#exportsOf(unit);
    const namespace = await unlessStuck(this.#importUnit(unit), unit.file);
    return unit.format === 'module' || unit.isNative ? namespace : this.#exportsOf(unit);
  }

  /**
   * The real paths of a file and of the local files that it imports or requires, however indirectly, sorted. Nothing
   * is run, and the files are read anew. It leaves out installed packages and names that are computed, and goes on
   * past a file that is broken.
   */
  async importedFiles(path: string): Promise<string[]> {
    const { importedFiles } = await import('./imported-files.ts');
    return importedFiles(fs.realpathSync.native(path), this.#targets, this.#cache);
  }

  /** The paths at which these files look for others in vain. */
  async missingFiles(files: readonly string[]): Promise<string[]> {
    const { missingFiles } = await import('./imported-files.ts');
    return files.flatMap((file) => missingFiles(file, this.#targets, this.#cache));
  }

  /** Whether the file at a real path has been written since it was loaded. */
  isOutdated(file: string): boolean {
    return this.#graph.isOutdated(file);
  }

  /** Whether a file imports what it takes to make a tool, however indirectly. Nothing is run. */
  async reachesBrood(path: string): Promise<boolean> {
    const { reachesBrood } = await import('./reaches-brood.ts');
    return reachesBrood(fs.realpathSync.native(path), this.#targets, this.#cache);
  }

  #unitOf(file: string): Unit {
    return this.#graph.add({ kind: 'file', file, suffix: '', isPackage: false });
  }

  async #import(target: Target, options?: ImportCallOptions): Promise<object> {
    if (target.kind === 'given') return target.exports;
    if (target.kind === 'foreign') return nativeImport(target.url, options);
    return this.#importUnit(this.#graph.add(target));
  }

  #importUnit(unit: Unit): Promise<object> {
    if (!this.#imported.has(unit)) this.#imported.set(unit, this.#run(unit));
    return this.#imported.get(unit) as Promise<object>;
  }

  async #run(unit: Unit): Promise<object> {
    if (!unit.isNative && !isCopied(unit)) return namespaceOf(this.#exportsOf(unit), unit);
    const { url, release } = this.#prepare(unit);
    try {
      const namespace = await nativeImport(url);
      return unit.format === 'mixed' ? namespaceOf(this.#exportsOf(unit), unit) : namespace;
    } catch (error) {
      throw (await import('./explain.ts')).explain(error, unit, this.#copies);
    } finally {
      release();
    }
  }

  #require(target: Target, native: NodeJS.Require, from: string): unknown {
    if (target.kind === 'given') return target.exports;
    if (target.kind === 'foreign')
      return native(target.url.startsWith('file:') ? fileURLToPath(target.url) : target.url);
    let unit: Unit;
    try {
      unit = this.#graph.add(target);
    } catch (error) {
      // As for a .cjs file, Node has the last word on what it can read.
      const isUnreadable =
        !(error as NodeJS.ErrnoException).code && (error as DefinitionError).location?.file === target.file;
      if (isUnreadable && target.file.endsWith('.js') && isCommonJsByName(target.file))
        return native(target.file);
      throw error;
    }
    if (unit.isNative) return native(unit.file);
    if (!isCopied(unit)) return this.#exportsOf(unit, from);
    const { url, release } = this.#prepare(unit);
    try {
      const namespace = native(fileURLToPath(url));
      return unit.format === 'mixed' ? this.#exportsOf(unit) : namespace;
    } finally {
      release();
    }
  }

  #prepare(unit: Unit): { url: string; release(): void } {
    const { url, release } = unit.isNative ? { url: '', release() {} } : this.#copies.prepare(unit);
    return { url: urlOfUnit(unit, { urlOf: () => url }), release };
  }

  #exportsOf(unit: Unit, requiredBy?: string): unknown {
    if (unit.format === 'leaf') return this.#leaves.get(unit)?.();
    const scopeOf = () => this.#scopeOf(unit.file, unit.suffix);
    return unit.format === 'mixed'
      ? scopeOf().module.exports
      : this.#commonJs.exportsOf(unit, scopeOf, requiredBy);
  }

  #scopeOf(file: string, suffix: string): Scope {
    const key = `${file}\0${suffix}`;
    const known = this.#scopes.get(key);
    if (known) return known;
    const { calls = [] } = this.#graph.add({ kind: 'file', file, suffix, isPackage: false }).source ?? {};
    const scope = makeScope(file, suffix, {
      find: (specifier, from, isRequire) => {
        const line = from === file ? calls.find((call) => call.specifier === specifier)?.line : undefined;
        return this.#targets.find(specifier, from, line, isRequire);
      },
      import: (target, options) => this.#import(target, options),
      require: (target, native, from) => this.#require(target, native, from),
    });
    this.#scopes.set(key, scope);
    return scope;
  }
}
