import type { Context } from '../definition/model.ts';
import type { RunOptions } from '../definition/surroundings.ts';
import { UsageError } from '../definition/usage-error.ts';
import { runOf, scopeOf } from '../running/context.ts';
import { callersOf, type Policy } from '../running/run.ts';
import { planNeeds } from '../tasks/plan.ts';
import { Slots } from '../tasks/slots.ts';
import { findTool } from '../tree/find.ts';
import type { Choices } from './flags.ts';
import type { Call, Step } from './step.ts';

/** Runs tools as the flags of `do` say, and gives the exit code. */
export async function runSteps(
  context: Context,
  lines: readonly (readonly string[])[],
  choices: Choices,
): Promise<number> {
  const run = runOf(context);
  if (choices.watch && choices.dryRun) throw new UsageError('--watch and --dry-run cannot be used together.');
  const calls: Call[] = [];
  for (const words of lines) {
    await checkName(words, context);
    const plan = async () => planNeeds(run, await findTool(run, words), callersOf(run));
    calls.push({ words, planned: await plan().catch(() => undefined) });
  }
  run.policy = { ...run.policy, ...(await policyOf(context, calls, choices)) };
  // Help does not change with the files.
  const asksForHelp = lines.every((words) => words.at(-1) === '--help' && !words.includes('--'));
  if (!choices.watch || run.policy.instead || asksForHelp) return round(context, calls, choices);
  return (await import('./watch.ts')).watch(context, calls, () => round(context, calls, choices));
}

/** A mistyped name is reported before anything is run. */
async function checkName(words: readonly string[], { cli, exit }: Context): Promise<void> {
  for (let length = 0; length <= words.length; length++) {
    const name = words.slice(0, length);
    const found = await cli.describeTool(name);
    if (!found) exit(await cli.run(name));
    if (found?.runnable || found?.error || words[length]?.startsWith('-')) return;
  }
  throw new UsageError(
    words.length > 0 ? `${JSON.stringify(words.join(' '))} has nothing to run.` : 'Name a tool to run.',
  );
}

async function policyOf(context: Context, calls: readonly Call[], choices: Choices): Promise<Policy> {
  const { force, keepGoing, jobs, dryRun, parallel, output = parallel ? 'prefix' : 'plain' } = choices;
  return {
    ...(force && { force }),
    ...(keepGoing && { keepGoing }),
    ...(jobs && { slots: new Slots(jobs) }),
    ...(output !== 'plain' && { around: (await import('./output.ts')).labelling(context, calls, output) }),
    ...(dryRun && { instead: (await import('./dry-run.ts')).showWork }),
  };
}

async function round(
  context: Context,
  calls: readonly Call[],
  { parallel, sumsUp }: Choices,
): Promise<number> {
  const { scheduler, policy } = runOf(context);
  const steps = calls.map(({ words }): Step => ({ words, status: 'skipped' }));
  const plans = calls.flatMap(({ planned }) => planned?.plan ?? []);
  const summing =
    sumsUp && context.verbosity >= 0 && !policy.instead ? await import('./summary.ts') : undefined;
  try {
    await scheduler.expecting(plans, scopeOf(context), () =>
      (parallel ? sideBySide : oneByOne)(steps, context),
    );
  } finally {
    if (summing) context.stderr.write(summing.summary(steps, context));
  }
  return steps.find(({ status }) => status === 'failed')?.exitCode ?? 0;
}

async function oneByOne(steps: readonly Step[], context: Context): Promise<void> {
  for (const step of steps) {
    await take(step, context, {});
    if (step.status === 'failed' && !runOf(context).policy.keepGoing) return;
  }
}

async function sideBySide(steps: readonly Step[], context: Context): Promise<void> {
  const { Readable } = process.getBuiltinModule('node:stream');
  const stopper = new AbortController();
  const { signal } = stopper;
  process.getBuiltinModule('node:events').setMaxListeners(0, signal);
  const runs = steps.map(async (step) => {
    // Several tools cannot share a keyboard.
    await take(step, context, { stdin: Readable.from([]), signal });
    if (step.status !== 'failed' || runOf(context).policy.keepGoing) return;
    if (signal.aborted) step.status = 'stopped';
    stopper.abort();
  });
  await Promise.allSettled(runs);
  await Promise.all(runs);
}

async function take(step: Step, context: Context, options: RunOptions): Promise<void> {
  const start = performance.now();
  scopeOf(context).throwIfStopped();
  step.status = 'stopped';
  try {
    step.exitCode = await context.cli.run(step.words, options);
    scopeOf(context).throwIfStopped();
    step.status = step.exitCode === 0 ? 'ok' : 'failed';
  } finally {
    step.elapsed = performance.now() - start;
  }
}
