import { isInstalled } from './resolve.ts';
import { readSource } from './sources.ts';
import type { Targets } from './targets.ts';

/** A file, and the local files that it names in imports and calls, however indirectly. */
export function importedFiles(entry: string, targets: Targets, cache: string): string[] {
  const files = new Set([entry]);
  for (const file of files) {
    const source = file.endsWith('.json') ? undefined : attempt(() => readSource(file, cache, targets));
    for (const each of source ? [...source.requests, ...source.calls] : []) {
      const target = attempt(() =>
        targets.find(each.specifier, file, each.line, 'isRequire' in each && each.isRequire),
      );
      if (target?.kind === 'file' && !(target.isPackage && isInstalled(target.file))) files.add(target.file);
    }
  }
  return [...files].sort();
}

/** Loading the file is what reports its faults. */
function attempt<Value>(work: () => Value): Value | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
