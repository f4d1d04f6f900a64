import { DefinitionError } from '../definition/definition-error.ts';
import type { Environment } from '../definition/surroundings.ts';
import { cacheDirectory, cached } from './cache.ts';
import { isOwnPackage, requireFrom, resolveOwn, scopedName } from './own-packages.ts';
import { asExports, nativeImportFrom, resolveFile } from './resolve.ts';
import { readJson, readText } from './text.ts';

const fs = process.getBuiltinModule('node:fs');
const { dirname, isAbsolute, join, resolve } = process.getBuiltinModule('node:path');
const { fileURLToPath, pathToFileURL } = process.getBuiltinModule('node:url');
const { createRequire, isBuiltin } = process.getBuiltinModule('node:module');

/** Part of every cache key. It must change when transform.ts or the version of jiti does. */
const TRANSFORMER = 'jiti 2.7.0, 1';

const SCOPE = 'exports, require, module, __filename, __dirname, jitiImport, jitiESMResolve, broodImportMeta';

/** What loading modules needs of the invocation. */
interface Host {
  readonly env: Environment;
  readonly toolImports: Readonly<Record<string, object>>;
  readonly memory: { modules?: Modules };
}

interface Module {
  exports: unknown;
  loaded?: Promise<void>;
  /** The modules that this one cannot finish loading without. */
  readonly awaits: Set<Module>;
}

/**
 * Loads users' TypeScript and JavaScript, each file once. A file runs as an async function, so that neither the
 * version of Node nor the nearest package.json has a say. Installed packages are left to Node.
 */
export class Modules {
  readonly #modules = new Map<string, Module>();
  readonly #cache: string;
  readonly #given: ReadonlyMap<string, object>;

  private constructor({ env, toolImports }: Host) {
    this.#cache = join(cacheDirectory(env), 'modules');
    this.#given = new Map(Object.entries(toolImports));
  }

  static of(host: Host): Modules {
    host.memory.modules ??= new Modules(host);
    return host.memory.modules;
  }

  async load(path: string, importer?: Module): Promise<unknown> {
    const file = fs.realpathSync.native(path);
    const known = this.#modules.get(file);
    // In a cycle, the importer gets the exports as far as they go, as it would from Node.
    if (known && importer && waitsFor(known, importer)) return known.exports;
    const module: Module = known ?? { exports: {}, awaits: new Set() };
    this.#modules.set(file, module);
    module.loaded ??= this.#evaluate(module, file);
    importer?.awaits.add(module);
    try {
      await module.loaded;
    } finally {
      importer?.awaits.delete(module);
    }
    return module.exports;
  }

  async #evaluate(module: Module, file: string): Promise<void> {
    if (file.endsWith('.json')) {
      module.exports = readJson(file);
      return;
    }
    const source = readText(file);
    const transform = async () => (await import('./transform.ts')).transform(source, file);
    const code = await cached(this.#cache, `${TRANSFORMER}\n${file}\n${source}`, transform);
    const meta = {
      url: pathToFileURL(file).href,
      filename: file,
      dirname: dirname(file),
      main: false,
      resolve: (specifier: string) => resolveUrl(specifier, file),
    };
    const importHere = (specifier: string | URL) => this.#import(String(specifier), file, module, source);
    const scope = [
      module.exports,
      requireFrom(file, this.#given),
      module,
      file,
      meta.dirname,
      importHere,
      meta.resolve,
      meta,
    ];
    await compile(code, file).apply(module.exports, scope).catch(inUsersWords);
  }

  async #import(specifier: string, from: string, importer: Module, source: string): Promise<unknown> {
    if (isBuiltin(specifier)) return process.getBuiltinModule(specifier);
    const given = this.#given.get(scopedName(specifier));
    if (given) return asExports(given);
    if (isOwnPackage(specifier)) return asExports(await nativeImportFrom(from)(resolveUrl(specifier, from)));
    const missing = (message: string) => {
      const line = source.split(/\r\n?|\n/).findIndex((text) => mentions(text, specifier)) + 1;
      const error = new DefinitionError(message, { file: from, line: line || undefined });
      return Object.assign(error, { code: 'ERR_MODULE_NOT_FOUND' });
    };

    const path = pathOf(specifier, from);
    const file = path === undefined ? typeScriptOfPackage(specifier, from) : resolveFile(path);
    if (path !== undefined && !file) throw missing(`cannot find "${specifier}"`);
    if (file && isForUs(file, from)) return this.load(file, importer);
    try {
      return asExports(await nativeImportFrom(from)(file ? pathToFileURL(file).href : specifier));
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      // Node's message names the importer, which is how a missing package is told from its missing dependency.
      if (code !== 'ERR_MODULE_NOT_FOUND' || !message.includes(from)) throw error;
      throw missing(`cannot find the package "${specifier}"; is it installed?`);
    }
  }
}

/** The transformer turns the call of an import into `(0, _module.name)()`, which V8's message then quotes. */
function inUsersWords(error: unknown): never {
  const name =
    error instanceof TypeError && /^\(0 ?, _\w+\.(\w+)\) is not a function$/.exec(error.message)?.[1];
  if (name) error.message = `"${name}" is imported, but its module exports no function of that name`;
  throw error;
}

function waitsFor(module: Module, other: Module): boolean {
  return module === other || [...module.awaits].some((next) => waitsFor(next, other));
}

const mentions = (line: string, specifier: string): boolean =>
  line.includes(`'${specifier}'`) || line.includes(`"${specifier}"`);

function pathOf(specifier: string, from: string): string | undefined {
  if (specifier.startsWith('file:')) return fileURLToPath(specifier);
  return /^\.\.?(\/|$)/.test(specifier) || isAbsolute(specifier)
    ? resolve(dirname(from), specifier)
    : undefined;
}

/** A package in the same workspace may export TypeScript, which Node 20 cannot load. */
function typeScriptOfPackage(specifier: string, from: string): string | undefined {
  try {
    const file = createRequire(from).resolve(specifier);
    return /\.[cm]?ts$/.test(file) ? file : undefined;
  } catch {
    return undefined;
  }
}

function isForUs(file: string, from: string): boolean {
  if (/\.([cm]?ts|json)$/.test(file)) return true;
  // The tool files of an installed package import each other, and may have no Brood of their own.
  const isInstalled = (path: string) => /[\\/]node_modules[\\/]/.test(path);
  return /\.m?js$/.test(file) && (!isInstalled(file) || isInstalled(from));
}

function resolveUrl(specifier: string, from: string): string {
  if (/^\.{0,2}\//.test(specifier)) return new URL(specifier, pathToFileURL(from)).href;
  if (isOwnPackage(specifier)) return pathToFileURL(resolveOwn(specifier)).href;
  const { createJiti } = createRequire(import.meta.url)('jiti') as typeof import('jiti');
  return createJiti(from, { fsCache: false }).esmResolve(specifier);
}

function compile(code: string, file: string): (...scope: unknown[]) => Promise<void> {
  try {
    return process
      .getBuiltinModule('node:vm')
      .runInThisContext(`(async function (${SCOPE}) {${code}\n})`, { filename: file });
  } catch (error) {
    // Syntax that the transformer lets through and this Node does not know. The stack starts with its place.
    const { message, stack = '' } = error as Error;
    const line = Number(/:(\d+)\n/.exec(stack)?.[1]) || undefined;
    throw new DefinitionError(`syntax error: ${message}`, { file, line }, { cause: error });
  }
}
