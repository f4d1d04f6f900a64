// The path of a run: find the tool, finish its definition, parse, go through the middleware, meet its needs, perform.

import { interruptionFrom } from '../definition/interruption.ts';
import type { Context } from '../definition/model.ts';
import { signatureOf } from '../definition/signature.ts';
import type { RunOptions } from '../definition/surroundings.ts';
import { fullWords, isRunnable, wordsOf } from '../definition/tool.ts';
import { UsageError } from '../definition/usage-error.ts';
import { parse } from '../parsing/parse.ts';
import { Scope } from '../stopping/scope.ts';
import { taskKey } from '../tasks/plan.ts';
import { Scheduler } from '../tasks/scheduler.ts';
import { type Found, findTool } from '../tree/find.ts';
import { carryOut, type StartNeed } from './carry-out.ts';
import { derive, firstContext, runOf, scopeOf, withChanges } from './context.ts';
import { fail } from './fail.ts';
import { invocationOf, type Settings } from './invocation.ts';
import { configure, runThrough } from './middleware.ts';
import { perform } from './perform.ts';
import { callersOf, hearSignals, type Run } from './run.ts';

/** A run that has not started. `from` is the context of the tool that starts it. */
export function newRun(settings: Settings, options: RunOptions, from?: Context<object>): Run {
  const caller = from && runOf(from);
  const outer = caller?.outerOutputs ?? [];
  // Its context and its invocation refer back to it.
  const run = {
    settings,
    caller,
    scope: new Scope(from && scopeOf(from)),
    outerOutputs: !from || outer.includes(from.stdout) ? outer : [from.stdout, ...outer],
    main: caller?.main,
    policy: caller?.policy ?? {},
    exitCodes: [] as Run['exitCodes'],
    phase: 'loading',
    extraDelimiters: settings.extraDelimiters,
    root: () => run.invocation.root(),
    warn: (message) => run.invocation.warn(message),
    finish: (node) => configure(settings.middleware, node.definition(), run.context.cli),
  } as { -readonly [Key in keyof Run]: Run[Key] };
  run.context = firstContext(run, options, from);
  const isShared = caller?.invocation.sources === settings.sources;
  run.invocation = isShared ? caller.invocation : invocationOf(settings, run.context, run.scope);
  // A need that was met in another environment or directory says nothing about this one.
  const isAlike = isShared && !options.env && run.context.cwd === from?.cwd;
  run.scheduler = isAlike ? caller.scheduler : new Scheduler();
  return run;
}

/** Runs the tool that the words name, reports any failure, and gives the exit code. */
export function execute(run: Run, words: readonly string[], signal?: AbortSignal): Promise<number> {
  run.words = words;
  const work = () => supervise(run, words, signal, () => findAndRun(run, words));
  return run.caller?.slot?.lend(work) ?? work();
}

/** Does work in a run's scope, and reports its failure as the run's. */
export async function supervise(
  run: Run,
  words: readonly string[],
  signal: AbortSignal | undefined,
  work: () => Promise<number>,
): Promise<number> {
  if (signal?.aborted) return interruptionFrom(signal.reason).exitCode;
  try {
    return await run.scope.obeying(signal, async () => {
      if (run.caller) await hearSignals(run);
      return run.scope.perform(work);
    });
  } catch (error) {
    return fail(run, error, words);
  }
}

async function findAndRun(run: Run, words: readonly string[]): Promise<number> {
  const found = await findTool(run, words, (reached) => {
    run.found = reached;
  });
  run.phase = 'defining';
  const definition = run.finish(found.node);
  const signature = signatureOf(definition);
  if (definition.env || definition.dotenv) {
    const changes = await (await import('./own-env.ts')).ownVariables(definition, run.context);
    run.ownEnv = { changes, outer: run.context.env };
    run.context = derive(run.context, { env: withChanges(run.context.env, changes) });
  }
  run.phase = 'parsing';
  const { options, problems } = await parse(signature, found.args, run.context);
  const usageErrors =
    problems.length === 0 || definition.delegateTo !== undefined
      ? []
      : await (await import('./explain.ts')).explain(problems, found, isRunnable(definition), (flag) =>
          signature.byName.has(flag),
        );

  run.phase = 'running';
  const { values = {}, contextDirectory } = definition;
  const known = { options, args: found.args, values, contextDirectory, usageErrors, definition };
  return runThrough(run.settings.middleware, derive(run.context, known), (context) => centre(context, found));
}

async function centre(context: Context, found: Found): Promise<number> {
  const run = runOf(context);
  const { definition, usageErrors, args } = context;
  const { onUsageError, delegateTo } = definition;
  if (usageErrors.length > 0) {
    if (!onUsageError || run.policy.instead) throw new UsageError(usageErrors);
    return perform(context, (inner) => onUsageError(inner, usageErrors));
  }
  if (delegateTo !== undefined)
    return context.cli.run([...(fullWords(delegateTo, definition.name) ?? wordsOf(delegateTo)), ...args]);
  if (!isRunnable(definition)) {
    if (run.whenBare) return run.whenBare().then(() => 0);
    context.stderr.write(
      `${[run.settings.name, ...definition.name].join(' ')}: this tool has nothing to run\n`,
    );
    return 126;
  }
  const key = taskKey(found);
  run.key = key;
  const isRecursive = () => callersOf(run).some((caller) => taskKey(caller) === key);
  const work = () => carryOut(context, found, startNeed);
  return run.need ? work() : run.scheduler.runByName(key, run.scope, work, isRecursive);
}

const startNeed: StartNeed = (from, need, onReady) => {
  const run = newRun(runOf(from).settings, {}, from);
  Object.assign(run, { need, onReady });
  return { scope: run.scope, exitCode: execute(run, [...need.task.name, ...need.task.args]) };
};
