import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Context } from '../definition/model.ts';
import type { Candidate } from '../definition/settings.ts';

/** The entries of a directory that a path could go on with. Hidden ones come only after a dot, as in a shell. */
export function completePath(
  kind: 'files' | 'directories',
  fragment: string,
  { cwd, env }: Pick<Context, 'cwd' | 'env'>,
): Candidate[] {
  const lead = fragment.slice(0, fragment.lastIndexOf('/') + 1);
  const start = fragment.slice(lead.length);
  const directory = lead.startsWith('~/') && env.HOME ? join(env.HOME, lead.slice(2)) : resolve(cwd, lead);
  return attempt(() => readdirSync(directory), [])
    .filter((name) => name.startsWith(start) && (start !== '' || !name.startsWith('.')))
    .sort()
    .flatMap((name): Candidate[] => {
      const isDirectory = attempt(() => statSync(join(directory, name)).isDirectory(), false);
      if (isDirectory) return [{ value: `${lead}${name}/`, partial: true }];
      return kind === 'files' ? [{ value: lead + name }] : [];
    });
}

/** What is missing or cannot be read simply has nothing to offer. */
function attempt<Value>(read: () => Value, otherwise: Value): Value {
  try {
    return read();
  } catch {
    return otherwise;
  }
}
