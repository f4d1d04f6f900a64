import { FLAGS } from '../do/flags.ts';
import { arg, type Context, flag, tool, UsageError } from '../index.ts';

const OWN_FLAGS = [
  '--parallel',
  '--delimiter',
  '--watch',
  '--dry-run',
  '--force',
  '--keep-going',
  '--jobs',
  '--output',
  '--help',
];

export default tool({
  desc: 'Run several tools, in order or side by side',
  longDesc: [
    'Put a comma, with spaces around it, between the tools. The first failure ends the run and gives its exit code.',
    ['do build --release , test', 'do --parallel lint , typecheck , test', 'do --watch test'],
  ],
  parsing: { flagsBeforeArgs: true },
  flags: {
    parallel: flag('-p', '--parallel', { desc: 'Run them all at once, with a name before each line' }),
    delimiter: flag('--delimiter=WORD', { default: ',', desc: 'The word between two tools' }),
    ...FLAGS,
  },
  args: { words: arg.remaining({ displayName: 'STEPS', desc: 'Tools with their arguments' }) },
  complete({ options: { words, delimiter }, args, fragment, cli }) {
    const step = split(words as string[], delimiter as string).at(-1) ?? [];
    const isBefore = (words as string[]).length === 0;
    if (isBefore && args.at(-1) === '--output') return ['prefix', 'group', 'plain'];
    return isBefore && fragment.startsWith('-') ? OWN_FLAGS : cli.complete([...step, fragment]);
  },
  async run(context) {
    const { options, exit } = context;
    const calls = split(options.words, options.delimiter).filter((words) => words.length > 0);
    if (calls.length === 0) throw new UsageError('Name at least one tool to run.');
    const { runSteps } = await import('../do/steps.ts');
    exit(await runSteps(context as Context, calls, { ...options, sumsUp: true }));
  },
});

function split(words: readonly string[], delimiter: string): string[][] {
  const calls: string[][] = [[]];
  for (const word of words) {
    if (word === delimiter) calls.push([]);
    else calls.at(-1)?.push(word);
  }
  return calls;
}
