import { mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { mixin } from '@brood/cli';

/** From the lowest layer up. */
export const PACKAGES = ['core', 'pipe', 'runner', 'cli', 'testing'] as const;

export function inRepository(...parts: string[]): string {
  return join(import.meta.dirname, '../..', ...parts);
}

interface Manifest {
  readonly version: string;
  readonly exports: Record<string, unknown>;
  readonly scripts?: Record<string, string>;
}

export function manifestOf(name: string, root: string = inRepository()): Manifest {
  return JSON.parse(readFileSync(join(root, 'packages', name, 'package.json'), 'utf8'));
}

/** Adds `scratch`, a new folder in `parent` that is removed when the tool ends. */
export function scratchFolder(parent: string = tmpdir()) {
  return mixin({
    init() {
      const scratch = realpathSync(mkdtempSync(join(parent, 'brood-scratch-')));
      return {
        scratch,
        [Symbol.asyncDispose]: async () => rmSync(scratch, { recursive: true, force: true }),
      };
    },
  });
}
