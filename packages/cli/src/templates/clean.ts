import { flag } from '../definition/flag.ts';
import { orMistake } from '../definition/mistake.ts';
import type { Tool } from '../definition/model.ts';
import { captureOrigin } from '../definition/origin.ts';
import { checkOptions, SWITCH, TEXT, WORDS } from '../definition/shape.ts';
import { tool } from '../definition/tool.ts';

/** What `clean` removes. */
export interface CleanOptions {
  /** Globs, relative to the context directory. One that starts with `!` keeps what it matches. */
  readonly paths: readonly string[];
  /** Also removes what git ignores, apart from other repositories. */
  readonly gitignored?: boolean;
  readonly desc?: string;
}

/** A tool that removes files and directories. It never reaches outside the context directory, even by a link. */
export function clean(options: CleanOptions | (Partial<CleanOptions> & { readonly gitignored: true })): Tool {
  const origin = captureOrigin(clean);
  return Object.freeze({ ...orMistake(origin, { kind: 'tool' }, () => cleaning(options)), origin });
}

function cleaning(options: Partial<CleanOptions>): Tool {
  checkOptions('clean', options, { paths: WORDS, gitignored: SWITCH, desc: TEXT });
  if (!options.gitignored) checkOptions('clean', { paths: options.paths ?? null }, { paths: WORDS });
  const { paths = [], gitignored } = options;
  const removed = [
    ...paths.filter((path) => !path.startsWith('!')),
    ...(gitignored ? ['what git ignores'] : []),
  ];
  return tool({
    desc: options.desc ?? `Remove ${removed.join(', ')}`,
    flags: { dryRun: flag('-n', '--dry-run', { desc: 'Only say what would be removed' }) },
    async run({ options: { dryRun }, contextDirectory, print, env, signal }) {
      if (contextDirectory === undefined)
        throw new Error('clean() needs a context directory, and there is none');
      const { findDoomed, ignoredByGit, remove } = await import('./clean-files.ts');
      const ignored = gitignored ? await ignoredByGit(contextDirectory, { env, signal }) : [];
      for (const path of await findDoomed(contextDirectory, paths, ignored)) {
        if (!dryRun) await remove(contextDirectory, path);
        print(dryRun ? 'Would remove' : 'Removed', path);
      }
    },
  });
}
