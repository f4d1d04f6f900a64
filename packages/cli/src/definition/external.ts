import { orMistake } from './mistake.ts';
import { captureOrigin, type Origin } from './origin.ts';
import type { ExternalTools, GitTools } from './settings.ts';
import { checkOptions, either, INTEGER, SWITCH, TEXT } from './shape.ts';

/** The tools of a file, or of a directory laid out like `.brood/`. The path is relative to the calling file. */
export function load(path: string): ExternalTools {
  return external(captureOrigin(load), () => {
    checkOptions('load', { path: path ?? null }, { path: TEXT });
    return { from: 'path', path };
  });
}

/**
 * The tools of another project: the `.brood.ts` and `.brood/` of a directory, which is relative to the calling file
 * and is their context directory. Their `needs` are read from their own root.
 */
export function loadProject(directory: string): ExternalTools {
  return external(captureOrigin(loadProject), () => {
    checkOptions('loadProject', { directory: directory ?? null }, { directory: TEXT });
    return { from: 'project', path: directory };
  });
}

/** The tools of an installed package: its `.brood.ts` and `.brood/`, or the file or directory at `path` in it. */
export function loadPackage(name: string, options: { readonly path?: string } = {}): ExternalTools {
  return external(captureOrigin(loadPackage), () => {
    checkOptions('loadPackage', { ...options, name: name ?? null }, { name: TEXT, path: TEXT });
    return { ...options, from: 'package', name };
  });
}

/** The tools of a git repository. One commit is fetched on first use, and kept in the user's cache. */
export function loadGit(tools: GitTools): ExternalTools {
  return external(captureOrigin(loadGit), () => {
    const shape = { remote: TEXT, path: TEXT, commit: TEXT, update: either(SWITCH, INTEGER) };
    checkOptions('loadGit', tools, shape);
    checkOptions('loadGit', { remote: tools.remote ?? null }, shape);
    return { ...tools, from: 'git' };
  });
}

function external(origin: Origin, where: () => object): ExternalTools {
  return Object.freeze({ ...orMistake(origin, {}, where), kind: 'external', origin }) as ExternalTools;
}
