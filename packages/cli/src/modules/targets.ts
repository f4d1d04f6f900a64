import { DefinitionError, messageOf } from '../definition/definition-error.ts';
import { isTypeScript } from './compiled.ts';
import { isOwnPackage, resolveOwn, scopedName } from './own-packages.ts';
import { part } from './parts.ts';
import { isInstalled, resolveFile, statOf } from './resolve.ts';
import { tsconfigFinder } from './tsconfig.ts';

const fs = process.getBuiltinModule('node:fs');
const { dirname, isAbsolute, resolve } = process.getBuiltinModule('node:path');
const { fileURLToPath, pathToFileURL } = process.getBuiltinModule('node:url');
const { createRequire, isBuiltin } = process.getBuiltinModule('node:module');

/** A file that Brood reads. `suffix` is a query or a fragment, which asks for another instance. */
export interface FileTarget {
  readonly kind: 'file';
  readonly file: string;
  readonly suffix: string;
  /** Whether it was reached by a package's name. */
  readonly isPackage: boolean;
}

/** What a specifier means. `isNative` says that Node, left alone, would find the same. */
export type Target = { readonly isNative: boolean } & (
  | FileTarget
  | { readonly kind: 'given'; readonly exports: object; readonly name: string }
  | { readonly kind: 'foreign'; readonly url: string }
);

interface Found {
  readonly path: string;
  readonly suffix?: string;
  readonly isNative?: boolean;
  readonly isPackage?: boolean;
}

export const isPath = (specifier: string): boolean =>
  /^(\.\.?([\\/]|$)|file:)/.test(specifier) || isAbsolute(specifier);

/** Resolves specifiers as Node does, and where that finds nothing, as TypeScript does. */
export class Targets {
  readonly tsconfigOf = tsconfigFinder();
  readonly #given: Readonly<Record<string, object>>;

  constructor(given: Readonly<Record<string, object>>) {
    this.#given = given;
  }

  /** Throws an error that names `from` and `line` if there is none. */
  find(specifier: string, from: string, line?: number, isRequire = false): Target {
    const name = scopedName(specifier);
    if (isBuiltin(specifier)) return { kind: 'foreign', url: specifier, isNative: true };
    if (Object.hasOwn(this.#given, name))
      return { kind: 'given', name, exports: this.#given[name] as object, isNative: false };
    if (isOwnPackage(specifier))
      return { kind: 'foreign', url: pathToFileURL(resolveOwn(specifier)).href, isNative: false };
    if (!isPath(specifier) && /^[a-z][a-z\d+.-]*:/i.test(specifier) && !this.#byPaths(specifier, from))
      return { kind: 'foreign', url: specifier, isNative: true };

    try {
      return targetOf(this.#search(specifier, from, isRequire), from);
    } catch (error) {
      const { code = 'ERR_MODULE_NOT_FOUND' } = error as NodeJS.ErrnoException;
      const cause = isPath(specifier) ? undefined : this.tsconfigOf(from).fault;
      const failure = new DefinitionError(messageOf(error), { file: from, line }, cause && { cause });
      throw Object.assign(failure, { code: isRequire ? code.replace('ERR_MODULE', 'MODULE') : code });
    }
  }

  findQuietly(
    { specifier, isRequire }: { specifier: string; isRequire?: boolean },
    from: string,
  ): Target | undefined {
    try {
      return this.find(specifier, from, undefined, isRequire);
    } catch {
      return undefined;
    }
  }

  #search(specifier: string, from: string, isRequire: boolean): Found {
    if (isPath(specifier)) {
      const found = (isRequire && byRequire(specifier, from)) || byPath(specifier, from);
      if (found) return found;
      throw new Error(`cannot find "${specifier}"`);
    }
    const aliased = this.#byPaths(specifier, from);
    if (aliased && this.tsconfigOf(from).isAlias?.(specifier)) return aliased;
    try {
      const found = (isRequire && byRequire(specifier, from)) || byName(specifier, from);
      return { ...found, isPackage: specifier[0] !== '#' || isInstalled(from) };
    } catch (error) {
      // `baseUrl` comes last, or a file such as nodemon.json would hide the package that it is named after.
      if (aliased) return aliased;
      throw error;
    }
  }

  #byPaths(specifier: string, from: string): Found | undefined {
    const files = this.tsconfigOf(from).pathsOf?.(specifier).map(resolveFile);
    const path = files?.find((file) => file && !/\.d\.[cm]?ts$/.test(file));
    return path ? { path } : undefined;
  }
}

function targetOf({ path, suffix = '', isNative = false, isPackage = false }: Found, from: string): Target {
  if (isBuiltin(path)) return { kind: 'foreign', url: path, isNative };
  const file = fs.realpathSync.native(path);
  // The tool files of an installed package import each other, and may have no Brood of their own.
  const isLocal = !isInstalled(file) || (isInstalled(from) && !isPackage);
  return isTypeScript(file) || /\.(json|jsx)$/.test(file) || (isLocal && /\.[cm]?js$/.test(file))
    ? { kind: 'file', file, suffix, isPackage, isNative }
    : { kind: 'foreign', url: pathToFileURL(path).href + suffix, isNative };
}

/** A specifier is a URL to Node, and a path to TypeScript. They differ where it has a `%`, a `#` or a `?`. */
function byPath(specifier: string, from: string): Found | undefined {
  const isUrl = specifier.startsWith('file:');
  const isPlain = !isUrl && !/[%#?\\]|^[a-z]:/i.test(specifier);
  const written = isUrl
    ? undefined
    : resolve(dirname(from), specifier) + (/[\\/]\.*$|^\.+$/.test(specifier) ? '/' : '');
  const path = written && resolveFile(written);
  if (path) return { path, isNative: isPlain && path === written };
  const found = isPlain ? undefined : byUrl(new URL(specifier, pathToFileURL(from)));
  // A directory may have a package.json that names its main file.
  return found ?? (written && statOf(written) ? byRequire(specifier, from, false) : undefined);
}

function byUrl(url: URL): Found | undefined {
  if (url.protocol !== 'file:' || /%(?![\da-f]{2})/i.test(url.pathname)) return undefined;
  const written = fileURLToPath(url);
  const path = resolveFile(written);
  return path ? { path, suffix: url.search + url.hash, isNative: path === written } : undefined;
}

function byRequire(specifier: string, from: string, isNative = true): Found | undefined {
  try {
    const path = createRequire(from).resolve(specifier);
    return isAbsolute(path) ? { path, isNative } : undefined;
  } catch {
    return undefined;
  }
}

function byName(specifier: string, from: string): Found {
  try {
    const url = part('resolver').moduleResolve(specifier, pathToFileURL(from), conditions());
    // An entry of `imports` may lead to a module of Node's.
    return url.protocol === 'file:' ? (byUrl(url) as Found) : { path: url.href, isNative: true };
  } catch (error) {
    const { code, url, message } = error as NodeJS.ErrnoException & { url?: string };
    const name = /^(@[^/]*\/)?[^/]*/.exec(specifier)?.[0] ?? specifier;
    const places = createRequire(from).resolve.paths(name) ?? [];
    const directory = places.map((place) => resolve(place, name)).find(statOf);
    const found =
      (url && byUrl(new URL(url))) ||
      // Bun would fetch a package that it does not find.
      ((directory || !process.versions.bun) && byRequire(specifier, from)) ||
      (code === 'ERR_MODULE_NOT_FOUND' && directory && name === specifier && byMain(directory));
    if (found) return { ...found, isNative: false };
    if (url) throw new Error(`cannot find "${specifier}": there is no file ${fileURLToPath(url)}`);
    if (code !== 'ERR_MODULE_NOT_FOUND' || name.startsWith('#'))
      throw Object.assign(
        new Error(`cannot import "${specifier}": ${message.replace(/ imported from .*/s, '')}`),
        { code },
      );
    if (directory) throw new Error(`cannot find the main file of the package in ${directory}; is it built?`);
    throw new Error(`cannot find the package "${name}"; is it installed?`);
  }
}

/** A package with no `exports`, whose `main` or index is TypeScript. */
function byMain(directory: string): Found | undefined {
  const manifest = resolve(directory, 'package.json');
  const { main } = statOf(manifest) ? JSON.parse(fs.readFileSync(manifest, 'utf8').trim()) : { main: '' };
  const path = resolveFile(resolve(directory, typeof main === 'string' && main ? main : 'index'));
  return path ? { path } : undefined;
}

function conditions(): Set<string> {
  const options = `${process.env.NODE_OPTIONS ?? ''} ${process.execArgv.join(' ')}`;
  const chosen = [...options.matchAll(/(?:^|\s)(?:--conditions[=\s]|-C\s)\s*"?([^\s"]+)/g)].map(([, name]) =>
    String(name),
  );
  const runtimes = ['bun', 'deno'].filter((name) => process.versions[name]);
  return new Set(['node', 'import', 'module-sync', 'node-addons', ...runtimes, ...chosen]);
}
