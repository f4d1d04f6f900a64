import { newModule } from './commonjs.ts';
import { isOwnPackage, resolveOwn } from './own-packages.ts';
import { statOf } from './resolve.ts';
import { isPath, type Target } from './targets.ts';

const { dirname } = process.getBuiltinModule('node:path');
const { fileURLToPath, pathToFileURL } = process.getBuiltinModule('node:url');
const { createRequire, isBuiltin } = process.getBuiltinModule('node:module');

/** All that compiled code has by its file's place, which is not the place of its copy. */
export interface Scope {
  readonly meta: object;
  import(specifier: unknown, options?: ImportCallOptions): Promise<object>;
  createRequire(from: string | URL): NodeJS.Require;
  readonly require: NodeJS.Require;
  readonly module: NodeJS.Module;
  readonly exports: unknown;
  readonly __filename: string;
  readonly __dirname: string;
}

export interface Loader {
  find(specifier: string, from: string, isRequire: boolean): Target;
  import(target: Target, options?: ImportCallOptions): Promise<object>;
  require(target: Target, native: NodeJS.Require, from: string): unknown;
}

export function makeScope(file: string, suffix: string, loader: Loader): Scope {
  const module = newModule(file);
  return {
    meta: {
      url: pathToFileURL(file).href + suffix,
      filename: file,
      dirname: dirname(file),
      main: false,
      resolve: (specifier: unknown) => resolveUrl(String(specifier), file, loader),
    },
    import: async (specifier, options) => loader.import(loader.find(String(specifier), file, false), options),
    createRequire: (from) => requireFrom(from, loader),
    require: requireFrom(file, loader),
    module,
    exports: module.exports,
    __filename: file,
    __dirname: dirname(file),
  };
}

function requireFrom(place: string | URL, loader: Loader): NodeJS.Require {
  const native = createRequire(place);
  const path = String(place).startsWith('file:') ? fileURLToPath(place) : String(place);
  const from = /[\\/]$/.test(path) ? `${path}index.js` : path;
  const resolve = (id: string, options?: { paths?: string[] }) => {
    if (options || isBuiltin(id)) return native.resolve(id, options);
    const url = urlOf(loader.find(id, from, true), id);
    return url.startsWith('file:') ? fileURLToPath(url) : url;
  };
  const require = (id: string) => loader.require(loader.find(id, from, true), native, from);
  return Object.assign(require, native, { resolve: Object.assign(resolve, { paths: native.resolve.paths }) });
}

/** As in Node, a path need not lead to a module, or to anything. */
function resolveUrl(specifier: string, from: string, loader: Loader): string {
  if (isBuiltin(specifier)) return /^\w+:/.test(specifier) ? specifier : `node:${specifier}`;
  const written = isPath(specifier) ? new URL(specifier, pathToFileURL(from)) : undefined;
  if (written?.protocol === 'file:' && statOf(fileURLToPath(written))) return written.href;
  try {
    return urlOf(loader.find(specifier, from, false), specifier);
  } catch (error) {
    if (written) return written.href;
    throw error;
  }
}

function urlOf(target: Target, specifier: string): string {
  if (target.kind === 'foreign') return target.url;
  if (target.kind === 'file') return pathToFileURL(target.file).href + target.suffix;
  return isOwnPackage(specifier) ? pathToFileURL(resolveOwn(specifier)).href : specifier;
}
