import { DefinitionError } from '../definition/definition-error.ts';
import type { SearchOptions, SourceOptions } from '../definition/settings.ts';
import { statOf } from '../modules/resolve.ts';
import type { Host, Place, Source } from '../tree/source.ts';
import { openPaths, pathsOf } from './directory.ts';
import { ancestorsOf } from './paths.ts';
import { guardFor } from './trust.ts';

const fs = process.getBuiltinModule('node:fs');
const { dirname, join, resolve } = process.getBuiltinModule('node:path');

export function pathSource(given: string | URL, options: SourceOptions, host: Host): Source {
  const path = absolute(given, host);
  return {
    label: options.sourceName ?? path,
    contextDirectory: resolve(host.cwd, options.contextDirectory ?? dirname(path)),
    async open() {
      if (!statOf(path)) throw new DefinitionError(`there is no tool file or directory at ${path}`);
      return openPaths([path], rootPlace(host));
    },
  };
}

export function searchSources(
  given: string | URL,
  options: SearchOptions,
  host: Host,
  isParent = false,
): Source[] {
  const directory = absolute(given, host);
  const stem = join(directory, options.baseName ?? '.brood');
  const guard = guardFor(directory, isParent, host);
  const paths = pathsOf(stem, guard);
  if (paths.length === 0) return [];
  const identity = join(fs.realpathSync.native(directory), options.baseName ?? '.brood');
  return [
    {
      identity,
      label: options.sourceName ?? directory,
      contextDirectory: resolve(host.cwd, options.contextDirectory ?? directory),
      open: () => openPaths(paths, { ...rootPlace(host), project: { identity, root: [] } }, guard),
    },
  ];
}

/** Lazily, so that nothing above a directory that truncates the load path is even looked at. */
export function* hierarchySources(options: SearchOptions & { readonly start?: string | URL }, host: Host) {
  const start = absolute(options.start ?? '.', host);
  for (const directory of ancestorsOf(start))
    yield* searchSources(directory, options, host, directory !== start);
}

function absolute(path: string | URL, { cwd }: Host): string {
  return resolve(
    cwd,
    typeof path === 'string' ? path : process.getBuiltinModule('node:url').fileURLToPath(path),
  );
}

function rootPlace(host: Host): Place {
  const source = { kind: 'file', name: undefined, file: undefined, dataDirectories: [], mount: [] } as const;
  return { host, name: [], source, trail: [] };
}
