import { arg, type Context, type Exec, exec, flag, tool, UsageError } from '../index.ts';
import { hasColor, showingColor } from '../output/paint.ts';
import { prefixed } from '../output/prefixed.ts';
import { type Step, summary, tint } from './steps.ts';

type DoContext = Context<object> & { readonly exec: Exec };

export default tool({
  desc: 'Run several tools, in order or side by side',
  longDesc: [
    'Put a comma, with spaces around it, between the tools. The first failure ends the run and gives its exit code.',
    ['do build --release , test', 'do --parallel lint , typecheck , test'],
  ],
  parsing: { flagsBeforeArgs: true },
  flags: {
    parallel: flag('-p', '--parallel', { desc: 'Run them all at once, with a name before each line' }),
    delimiter: flag('--delimiter=WORD', { default: ',', desc: 'The word between two tools' }),
  },
  args: { words: arg.remaining({ displayName: 'STEPS', desc: 'Tools with their arguments' }) },
  mixins: [exec()],
  complete({ options: { words, delimiter }, fragment, cli }) {
    const step = split(words as string[], delimiter as string).at(-1) ?? [];
    const isOwnFlag = fragment.startsWith('-') && (words as string[]).length === 0;
    return isOwnFlag ? ['--parallel', '--delimiter', '--help'] : cli.complete([...step, fragment]);
  },
  async run(context) {
    const { options, exit } = context;
    const calls = split(options.words, options.delimiter).filter((words) => words.length > 0);
    if (calls.length === 0) throw new UsageError('Name at least one tool to run.');
    for (const words of calls) await checkName(words, context);

    const steps = calls.map((words): Step => ({ words, status: 'skipped' }));
    try {
      await (options.parallel ? sideBySide : inOrder)(steps, context);
    } finally {
      if (context.verbosity >= 0) context.stderr.write(summary(steps, context));
    }
    exit(steps.find(({ status }) => status === 'failed')?.exitCode ?? 0);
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

/** A mistyped name is reported before anything is run. */
async function checkName(words: readonly string[], { cli, exit }: DoContext): Promise<void> {
  for (let length = 0; length <= words.length; length++) {
    const name = words.slice(0, length);
    const found = await cli.describeTool(name);
    if (!found) exit(await cli.run(name));
    if (found?.runnable || found?.error || words[length]?.startsWith('-')) return;
  }
  throw new UsageError(`${JSON.stringify(words.join(' '))} has nothing to run.`);
}

async function inOrder(steps: readonly Step[], { exec }: DoContext): Promise<void> {
  for (const step of steps) {
    await timed(step, () => exec.runTool(step.words, { throwOnError: false }));
    if (step.status === 'failed') return;
  }
}

async function sideBySide(steps: readonly Step[], context: DoContext): Promise<void> {
  const { Readable } = process.getBuiltinModule('node:stream');
  const stopper = new AbortController();
  process.getBuiltinModule('node:events').setMaxListeners(0, stopper.signal);
  const { signal } = stopper;
  const runs = steps.map(async (step) => {
    const under = (target: Context['stdout']) =>
      showingColor(prefixed(tint(step, steps, target, context), target), hasColor(target, context.env));
    const [stdout, stderr] = [under(context.stdout), under(context.stderr)];
    // Several tools cannot share a keyboard.
    const options = { stdin: Readable.from([]), stdout, stderr, signal, throwOnError: false };
    try {
      await timed(step, () => context.exec.runTool(step.words, options));
      if (step.status !== 'failed') return;
      if (signal.aborted) step.status = 'stopped';
      stopper.abort();
    } finally {
      await Promise.all([stdout, stderr].map((stream) => new Promise((done) => stream.end(done))));
    }
  });
  await Promise.allSettled(runs);
  await Promise.all(runs);
}

async function timed(step: Step, run: () => Promise<number>): Promise<void> {
  const start = performance.now();
  step.status = 'stopped';
  try {
    step.exitCode = await run();
    step.status = step.exitCode === 0 ? 'ok' : 'failed';
  } finally {
    step.elapsed = performance.now() - start;
  }
}
