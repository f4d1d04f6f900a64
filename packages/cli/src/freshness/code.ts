import { join, sep } from 'node:path';
import { locate } from '../definition/origin.ts';
import { pathsOf } from '../loading/directory.ts';
import { ancestorsOf, LOCKFILES } from '../loading/paths.ts';
import { Modules } from '../modules/modules.ts';
import { statOf } from '../modules/resolve.ts';
import type { ToolNode } from '../tree/node.ts';
import type { Host } from '../tree/source.ts';
import { digest } from './digest.ts';
import { digestOfSnapshot, type Snapshot, takeSnapshot } from './snapshot.ts';

interface Code {
  readonly digest: string;
  /** Whether a file is newer than what was loaded from it may be. */
  readonly isStale: boolean;
}

/** Many tools share their files. */
const known = new WeakMap<Host, Map<string, Promise<Code>>>();
let lockfiles: Snapshot | undefined;

/** The files in which a tool, and the tools above it, were written. */
export function entriesOf(node: ToolNode): string[] {
  const files = node.lineage.flatMap(({ tool, place }) => [
    ...(tool ? [place.source.file ?? locate(tool.origin)?.file ?? []].flat() : []),
    ...(tool ? [] : pathsOf(join(place.trail.at(-1) ?? '', '.preload'))),
  ]);
  return [...new Set(files)];
}

/** Those files, and the local ones that they import. */
export async function codeFiles(entries: readonly string[], host: Host): Promise<string[]> {
  const files: string[] = [];
  for (const entry of entries)
    files.push(...(statOf(entry)?.isFile() ? await Modules.of(host).importedFiles(entry) : [entry]));
  return [...new Set(files)].sort();
}

/** A digest of a tool's code. The nearest lockfile stands for the installed packages. */
export async function digestOfCode(node: ToolNode, directory: string, host: Host): Promise<Code> {
  const entries = entriesOf(node);
  const codes = known.get(host) ?? new Map<string, Promise<Code>>();
  known.set(host, codes);
  const key = entries.join('\0');
  if (!codes.has(key))
    codes.set(
      key,
      readCode(
        entries,
        host,
        node.lineage.some(({ place }) => !place.source.file && place.source.kind === 'code'),
      ),
    );
  const code = await (codes.get(key) as Promise<Code>);
  return { ...code, digest: digest([code.digest, host.version, await digestOfLockfiles(directory)]) };
}

async function readCode(entries: readonly string[], host: Host, isInProgram: boolean): Promise<Code> {
  const files = await codeFiles(entries, host);
  const snapshot = await takeSnapshot('', files);
  const loadedAt = (isInProgram ? undefined : host.memory.openedAt) ?? performance.timeOrigin;
  return {
    digest: digestOfSnapshot(snapshot),
    isStale: files.some((file) => (statOf(file)?.ctimeMs ?? 0) > loadedAt + 1),
  };
}

/** Looked at for each tool, since one of its needs may have installed something. */
async function digestOfLockfiles(start: string): Promise<string> {
  for (const directory of ancestorsOf(start)) {
    const files = Object.keys(LOCKFILES)
      .map((name) => directory + sep + name)
      .filter(statOf);
    if (files.length === 0) continue;
    lockfiles = await takeSnapshot('', files, lockfiles);
    return digestOfSnapshot(lockfiles);
  }
  return '';
}
