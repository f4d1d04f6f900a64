import { findData } from './data.ts';
import { orMistake } from './mistake.ts';
import type { Context, ToolEntry } from './model.ts';
import { captureOrigin } from './origin.ts';
import type { ToolSource } from './settings.ts';
import { checkOptions, FUNCTION } from './shape.ts';

/** What is known of a tool while it is being defined. */
export interface Defining extends Pick<Context, 'toolName' | 'source' | 'findData'> {
  /** The version of the executable. */
  readonly version: string | undefined;
  /** Whether that version satisfies a semver range. */
  readonly hasVersion: (range: string) => boolean;
}

/** What `define` gives. */
export interface Deferred {
  readonly kind: 'deferred';
  readonly make: (defining: Defining) => unknown;
}

/** An entry of `tools`, or a file's default export, that is made when its place and the executable are known. */
export function define(make: (defining: Defining) => ToolEntry | Promise<ToolEntry>): ToolEntry {
  const deferred = orMistake(captureOrigin(define), {}, (): Deferred => {
    checkOptions('define', { make: make ?? null }, { make: FUNCTION });
    return { kind: 'deferred', make };
  });
  return Object.freeze(deferred) as never;
}

export function definingAt(
  toolName: readonly string[],
  source: ToolSource,
  version: string | undefined,
): Defining {
  return {
    ...{ toolName, source, version },
    findData: (path, options) => findData(source, path, options?.type),
    hasVersion(range) {
      const { createRequire } = process.getBuiltinModule('node:module');
      const semver = createRequire(import.meta.url)('semver') as typeof import('semver');
      if (semver.validRange(range) === null)
        throw new TypeError(`hasVersion: "${range}" is not a range such as >=1.2`);
      return version !== undefined && semver.satisfies(version, range, { includePrerelease: true });
    },
  };
}
