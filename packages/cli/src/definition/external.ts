import { captureOrigin } from './origin.ts';
import type { ExternalTools, GitTools } from './settings.ts';
import { checkOptions, either, INTEGER, SWITCH, TEXT } from './shape.ts';

/** The tools of a file, or of a directory laid out like `.brood/`. The path is relative to the calling file. */
export function load(path: string): ExternalTools {
  checkOptions('load', { path: path ?? null }, { path: TEXT });
  return Object.freeze({ kind: 'external', from: 'path', path, origin: captureOrigin(load) });
}

/** The tools of an installed package: its `.brood.ts` and `.brood/`, or the file or directory at `path` in it. */
export function loadPackage(name: string, options: { readonly path?: string } = {}): ExternalTools {
  checkOptions('loadPackage', { ...options, name: name ?? null }, { name: TEXT, path: TEXT });
  return Object.freeze({
    ...options,
    kind: 'external',
    from: 'package',
    name,
    origin: captureOrigin(loadPackage),
  });
}

/** The tools of a git repository. One commit is fetched on first use, and kept in the user's cache. */
export function loadGit(tools: GitTools): ExternalTools {
  const shape = { remote: TEXT, path: TEXT, commit: TEXT, update: either(SWITCH, INTEGER) };
  checkOptions('loadGit', tools, shape);
  checkOptions('loadGit', { remote: tools.remote ?? null }, shape);
  return Object.freeze({ ...tools, kind: 'external', from: 'git', origin: captureOrigin(loadGit) });
}
