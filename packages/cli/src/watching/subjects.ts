import { dirname, resolve } from 'node:path';
import type { Environment } from '../definition/surroundings.ts';
import { readGlob, slashed, wayTo } from '../freshness/glob.ts';
import { findFiles, positiveGlobs } from '../freshness/globs.ts';
import { ancestorsOf, isInside } from '../loading/paths.ts';
import { statOf } from '../modules/resolve.ts';
import { GitIgnore } from './git-ignore.ts';

/** Files that are watched together. All paths are absolute. */
export interface Subject {
  /** Directories that exist, below which its files are or may come to be. */
  readonly roots: readonly string[];
  /** Whether a path may be one of its files, or lead to one. */
  concerns(path: string): boolean;
  files(): string[];
}

/** Files that need not exist yet. */
export function fileSubject(files: readonly string[]): Subject {
  const onTheWay = new Set(files.flatMap(ancestorsOf));
  return {
    roots: files.map(existingParent),
    concerns: (path) => onTheWay.has(path),
    files: () => [...files],
  };
}

export function globSubject(directory: string, globs: readonly string[]): Subject {
  const parts = positiveGlobs(globs).map((text) => readGlob(directory, text));
  return {
    // From the context directory, so that a directory which is deleted and made again is still seen.
    roots: parts.map(({ base }) => (isInside(directory, base) ? directory : existingParent(base))),
    concerns: (path) =>
      parts.some((glob) => isInside(path, glob.base) || wayTo(glob, path)?.split('/').every(glob.mayEnter)),
    files: () => findFiles(directory, globs, true).map((path) => resolve(directory, path)),
  };
}

/** A directory, less what git ignores and what editors keep beside a file. */
export function directorySubject(directory: string, env: Environment): Subject {
  const git = new GitIgnore(directory, env);
  const isEditors = (path: string) => /(~|\/\.[^/]*\.sw[a-px]|\/\.#[^/]*|\/#[^/]*#)$/.test(slashed(path));
  return {
    roots: [directory],
    concerns: (path) =>
      isInside(path, directory) ||
      (isInside(directory, path) && !git.ignores(path, statOf(path)?.isDirectory() === true)),
    files: () => git.files().filter((path) => !isEditors(path)),
  };
}

function existingParent(path: string): string {
  return ancestorsOf(dirname(path)).find(statOf) ?? path;
}
