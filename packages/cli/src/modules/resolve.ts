import type { Stats } from 'node:fs';

const fs = process.getBuiltinModule('node:fs');
const { join } = process.getBuiltinModule('node:path');

/** The endings of tool files. */
export const EXTENSIONS = ['.ts', '.mts', '.js', '.mjs'];

/** Undefined for what is not there, is a link that leads nowhere, or lies in a directory that is closed to us. */
export function statOf(path: string): Stats | undefined {
  try {
    return fs.statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** The file that an import of `path` means: as written, as TypeScript for `.js`, or with an ending or an index added. */
export function resolveFile(path: string): string | undefined {
  const candidates = [
    path,
    path.replace(/\.([cm]?)js$/, '.$1ts'),
    ...[...EXTENSIONS, '.json'].map((extension) => path + extension),
    ...EXTENSIONS.map((extension) => join(path, `index${extension}`)),
  ];
  return candidates.find((candidate) => statOf(candidate)?.isFile());
}

export type Import = (specifier: string, options?: object) => Promise<object>;

interface CompilableModule {
  exports: unknown;
  _compile(code: string, file: string): void;
}

/** Node's own `import()`, as it would work in `file`. No public function takes the importing file without a flag. */
export function nativeImportFrom(file: string): Import {
  const Module = process.getBuiltinModule('node:module') as unknown as new (id: string) => CompilableModule;
  const module = new Module(file);
  module._compile('module.exports = (specifier, options) => import(specifier, options)', file);
  return module.exports as Import;
}

/** A namespace as transformed code expects it: marked, so that `default` is read from it and not added. */
export function asExports(namespace: object): object {
  const exports = Object.defineProperty({}, '__esModule', { value: true });
  for (const key of Object.keys(namespace)) {
    if (key === '__esModule') continue;
    Object.defineProperty(exports, key, { enumerable: true, get: () => Reflect.get(namespace, key) });
  }
  return exports;
}
