import type { Call, Request } from './compiled.ts';
import { isInstalled, otherSpellings } from './resolve.ts';
import { readSource } from './sources.ts';
import { isPath, type Targets } from './targets.ts';

const { dirname, resolve } = process.getBuiltinModule('node:path');

/** A file, and the local files that it names in imports and calls, however indirectly. */
export function importedFiles(entry: string, targets: Targets, cache: string): string[] {
  const files = new Set([entry]);
  for (const file of files) {
    for (const each of namedBy(file, targets, cache)) {
      const target = targets.findQuietly(each, file);
      if (target?.kind === 'file' && !(target.isPackage && isInstalled(target.file))) files.add(target.file);
    }
  }
  return [...files].sort();
}

/** The paths at which a file would mend one of the imports of `file` that find nothing. */
export function missingFiles(file: string, targets: Targets, cache: string): string[] {
  return namedBy(file, targets, cache)
    .filter((each) => isPath(each.specifier) && !targets.findQuietly(each, file))
    .map(({ specifier }) => resolve(dirname(file), specifier))
    .flatMap((path) => [path, ...otherSpellings(path)]);
}

/** Loading a file is what reports its faults. */
export function namedBy(file: string, targets: Targets, cache: string): (Request | Call)[] {
  if (file.endsWith('.json')) return [];
  try {
    const { requests, calls } = readSource(file, cache, targets);
    return [...requests, ...calls];
  } catch {
    return [];
  }
}
