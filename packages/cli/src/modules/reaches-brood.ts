import { importedFiles, namedBy } from './imported-files.ts';
import { scopedName } from './own-packages.ts';
import { statOf } from './resolve.ts';
import type { Targets } from './targets.ts';

const { readFileSync } = process.getBuiltinModule('node:fs');
const { basename, dirname, join } = process.getBuiltinModule('node:path');
const { fileURLToPath } = process.getBuiltinModule('node:url');

/** Whether a file has the means to make a tool: it leads to `@brood/cli`, or to a package that depends on that. */
export function reachesBrood(entry: string, targets: Targets, cache: string): boolean {
  return importedFiles(entry, targets, cache).some((file) =>
    namedBy(file, targets, cache).some((each) => {
      const name = scopedName(each.specifier);
      if (name.startsWith('@brood/')) return name.startsWith('@brood/cli');
      const target = targets.findQuietly(each, file);
      if (target?.kind === 'foreign')
        return target.url.startsWith('file:') && dependsOnBrood(fileURLToPath(target.url));
      return target?.kind === 'given' || (!!target?.isPackage && dependsOnBrood(target.file));
    }),
  );
}

function dependsOnBrood(path: string): boolean {
  const directory = dirname(path);
  if (directory === path || basename(directory) === 'node_modules') return false;
  const manifest = join(directory, 'package.json');
  const text = statOf(manifest)?.isFile() ? readFileSync(manifest, 'utf8') : '';
  return /"(@brood\/cli|brood)"\s*:/.test(text) || (!text.includes('"name"') && dependsOnBrood(directory));
}
