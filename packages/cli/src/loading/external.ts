import { realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { refuse } from '../definition/check.ts';
import { directoryOf, type Origin } from '../definition/origin.ts';
import type { ExternalTools } from '../definition/settings.ts';
import { statOf } from '../modules/resolve.ts';
import type { Piece, Place } from '../tree/source.ts';
import { openPaths, pathsOf } from './directory.ts';
import { ancestorsOf, isInside } from './paths.ts';

/** Opens what `load` or one of its kin refers to. */
export async function openExternal(tools: ExternalTools, place: Place): Promise<Piece[]> {
  const { origin } = tools;
  const base = directoryOf(origin);

  if (tools.from === 'path') {
    const path = resolve(base, tools.path);
    const paths = statOf(path) ? [path] : pathsOf(path);
    if (paths.length === 0) refuse(`load: there is no tool file or directory at ${path}`, origin);
    const kind = place.source.kind === 'code' ? 'file' : place.source.kind;
    return openPaths(paths, { ...place, source: { ...place.source, kind, mount: place.name } });
  }

  if (tools.from === 'project') return openProject(resolve(base, tools.path), place, origin);

  const { root, name } =
    tools.from === 'git'
      ? await (await import('./git.ts')).checkOut(tools, base, place.host)
      : { root: packageDirectory(tools, base), name: `package ${tools.name}` };
  const path = resolve(root, tools.path ?? '.brood');
  const paths = tools.path !== undefined && statOf(path) ? [path] : pathsOf(path);
  const isContained = (each: string) => isInside(realpathSync(root), realpathSync(each));
  if (!isInside(root, path) || !paths.every(isContained))
    refuse(`the path "${tools.path ?? '.brood'}" leaves ${name}`, origin);
  if (paths.length === 0) refuse(`${name} has no ${tools.path ?? '.brood.ts or .brood/'}`, origin);
  // Links deeper in a directory of tools must not lead out either.
  const guard = (each: string) => {
    if (!isContained(each)) place.host.warn(`Not loading ${each}: it is a link that leaves ${name}.`);
    return isContained(each);
  };
  const source = { ...place.source, kind: tools.from, name, dataDirectories: [], mount: place.name };
  return openPaths(paths, { ...place, source }, tools.from === 'git' ? guard : undefined);
}

function openProject(path: string, place: Place, origin: Origin): Promise<Piece[]> {
  // An executable that looks for `.acme` means the same in other projects.
  const baseName = basename(place.project?.identity ?? '.brood');
  const directory = statOf(path) ? realpathSync.native(path) : path;
  const identity = join(directory, baseName);
  const paths = pathsOf(identity);
  if (paths.length === 0)
    refuse(`loadProject: there is no ${baseName}.ts or ${baseName}/ in ${path}`, origin);
  // Projects may mount each other, under longer and longer names. Under the same name that would never end.
  const isLoop = place.project?.root.length === place.name.length;
  const kind = place.source.kind === 'code' ? 'file' : place.source.kind;
  return openPaths(paths, {
    ...place,
    source: { ...place.source, kind, dataDirectories: [], mount: place.name },
    trail: isLoop ? place.trail : [],
    project: { identity, root: place.name, directory },
  });
}

/** Found by its directory, since a package of tools need export nothing. */
function packageDirectory({ name, origin }: ExternalTools & { from: 'package' }, base: string): string {
  if (!/^(@[^./\\][^/\\]*\/)?[^./\\][^/\\]*$/.test(name))
    refuse(`loadPackage: "${name}" is not a package's name`, origin);
  const manifest = ancestorsOf(base)
    .map((directory) => join(directory, 'node_modules', name, 'package.json'))
    .find(statOf);
  return manifest ? dirname(manifest) : refuse(`cannot find the package "${name}"; is it installed?`, origin);
}
