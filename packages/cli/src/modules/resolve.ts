import type { Stats } from 'node:fs';

const fs = process.getBuiltinModule('node:fs');
const { basename, dirname, join } = process.getBuiltinModule('node:path');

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

export const isInstalled = (file: string): boolean => /[\\/]node_modules[\\/]/.test(file);

/** The file that an import of `path` means: as written, as TypeScript for `.js`, or with an ending or an index added. */
export function resolveFile(path: string): string | undefined {
  const isFile = (candidate: string) => statOf(candidate)?.isFile();
  return isFile(path) ? path : otherSpellings(path).find(isFile);
}

/** The files that an import of `path` may mean if there is none of that name, the likeliest first. */
export function otherSpellings(path: string): string[] {
  const endings = [...EXTENSIONS, '.tsx', '.jsx', '.json', '.cts', '.cjs'];
  return [
    path.replace(/\.([cm]?)js$/, '.$1ts'),
    path.replace(/\.jsx?$/, '.tsx'),
    path.replace(/\.js$/, '.jsx'),
    ...endings.map((ending) => path + ending),
    ...endings.map((ending) => join(path, `index${ending}`)),
  ];
}

/** The `type` of the package that a file is in. */
export function packageTypeOf(file: string): unknown {
  const directory = dirname(file);
  if (directory === file || basename(directory) === 'node_modules') return undefined;
  const manifest = join(directory, 'package.json');
  if (!statOf(manifest)) return packageTypeOf(directory);
  try {
    return JSON.parse(fs.readFileSync(manifest, 'utf8').trim()).type;
  } catch {
    return undefined;
  }
}

/** Whether its ending and its package make a file CommonJS, whatever it holds. */
export function isCommonJsByName(file: string): boolean {
  return /\.c[jt]s$/.test(file) || (/\.[jt]sx?$/.test(file) && packageTypeOf(file) !== 'module');
}
