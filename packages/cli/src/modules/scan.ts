import { isOwnPackage } from './own-packages.ts';
import type { Targets } from './targets.ts';

const { readFileSync } = process.getBuiltinModule('node:fs');

/** It also matches in comments and strings, which can only make us look more closely than we need to. */
const SPECIFIER = /\b(from|import|require)\s*\(?\s*['"`]([^'"`\s]+)['"`]/g;

/**
 * A built package of a workspace may be hundreds of files, too many to compile only to learn that none needs it.
 * Gives the JavaScript files that `entry` reaches if, at a glance, Node can load them all by itself.
 */
export function scanBuilt(
  entry: string,
  targets: Targets,
  isOurs: (file: string) => boolean,
): Set<string> | undefined {
  const files = new Set([entry]);
  for (const file of files) {
    for (const [, keyword, specifier = ''] of readFileSync(file, 'utf8').matchAll(SPECIFIER)) {
      // A package that imports Brood depends on it, and has its own.
      if (isOwnPackage(specifier)) continue;
      const target = targets.findQuietly({ specifier, isRequire: keyword === 'require' }, file);
      if (!target) continue;
      if (!target.isNative) return undefined;
      if (target.kind !== 'file' || target.file.endsWith('.json')) continue;
      if (!isJavaScript(target.file) || isOurs(target.file)) return undefined;
      files.add(target.file);
    }
  }
  return files;
}

export const isJavaScript = (file: string): boolean => /\.[cm]?js$/.test(file);
