import { flag } from '../definition/flag.ts';
import type { Tool } from '../definition/model.ts';
import { captureOrigin } from '../definition/origin.ts';
import { checkOptions, TEXT, WORDS } from '../definition/shape.ts';
import { tool } from '../definition/tool.ts';

/** What `clean` removes. */
export interface CleanOptions {
  /** Globs, relative to the context directory. One that starts with `!` keeps what it matches. */
  readonly paths: readonly string[];
  readonly desc?: string;
}

/** A tool that removes files and directories. It never reaches outside the context directory, even by a link. */
export function clean(options: CleanOptions): Tool {
  checkOptions('clean', options, { paths: WORDS, desc: TEXT });
  checkOptions('clean', { paths: options.paths ?? null }, { paths: WORDS });
  const { paths, desc = `Remove ${paths.filter((path) => !path.startsWith('!')).join(', ')}` } = options;
  const definition = tool({
    desc,
    flags: { dryRun: flag('-n', '--dry-run', { desc: 'Only say what would be removed' }) },
    async run({ options: { dryRun }, contextDirectory, print }) {
      if (contextDirectory === undefined)
        throw new Error('clean() needs a context directory, and there is none');
      const { findDoomed, remove } = await import('./clean-files.ts');
      for (const path of await findDoomed(contextDirectory, paths)) {
        if (!dryRun) await remove(contextDirectory, path);
        print(dryRun ? 'Would remove' : 'Removed', path);
      }
    },
  });
  return Object.freeze({ ...definition, origin: captureOrigin(clean) });
}
