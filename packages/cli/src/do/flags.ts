import { accept } from '../definition/accept.ts';
import { flag } from '../definition/flag.ts';
import type { FlagOptionsOf } from '../definition/mixin.ts';

const count = accept.named('an integer above 0', (text) => {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new Error('expected an integer above 0');
});

/** The flags of `do` that also work before a tool's name. */
export const FLAGS = {
  watch: flag('-w', '--watch', { desc: 'Run again when inputs or tool files change' }),
  dryRun: flag('--dry-run', { desc: 'Show the plan and the commands, and run no tool' }),
  force: flag('--force', { desc: 'Run tools that are up to date too' }),
  keepGoing: flag('--keep-going', { desc: 'Finish all that does not depend on a failure' }),
  jobs: flag('-j', '--jobs=N', { accept: count, desc: 'The most tools that work at once' }),
  output: flag('--output=STYLE', {
    accept: ['prefix', 'group', 'plain'],
    desc: "Put a tool's name before each of its lines, show its output whole when it ends, or neither",
  }),
};

export type Choices = FlagOptionsOf<typeof FLAGS> & {
  readonly parallel?: boolean;
  /** Whether to end with each step's status and time. */
  readonly sumsUp?: boolean;
};
