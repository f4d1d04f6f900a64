import type { Call, Request } from './compiled.ts';
import { isInstalled } from './resolve.ts';
import { readSource } from './sources.ts';
import type { Targets } from './targets.ts';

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
