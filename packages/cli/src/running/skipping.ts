// Whether a tool is up to date. In doubt it is not: a needless run costs time, and a wrong skip gives a wrong build.
import { commandsOf } from '../definition/commands.ts';
import type { Context } from '../definition/model.ts';
import { show } from '../definition/shape.ts';
import { digestOfCode } from '../freshness/code.ts';
import { digest } from '../freshness/digest.ts';
import { findFiles, unmatchedGlob } from '../freshness/globs.ts';
import { withLock } from '../freshness/lock.ts';
import { type Facts, RecordFile, type Success } from '../freshness/records.ts';
import {
  digestOfSnapshot,
  firstDifference,
  type Snapshot,
  takeSnapshot,
  wasDisturbed,
} from '../freshness/snapshot.ts';
import { painter } from '../output/paint.ts';
import { printable } from '../output/printable.ts';
import type { Task } from '../tasks/plan.ts';
import { type Found, showName } from '../tree/find.ts';
import { runOf, scopeOf } from './context.ts';
import { work } from './perform.ts';

/** What a tool would be run from, and what there is of its outputs. */
interface State extends Success {
  /** Whether the code that is loaded may be older than its files. */
  readonly isCodeStale: boolean;
  readonly hasInputs: boolean;
}

const REASONS: Record<keyof Facts, string> = {
  code: 'its code or a lockfile has changed',
  definition: 'its definition has changed',
  options: 'its options have changed',
  environment: 'its environment has changed',
  needs: 'one of its needs has changed',
};

/** Runs a tool that has `inputs`, `inputEnv` or `upToDate`, unless these say that there is no need. */
export async function workUnlessUpToDate(context: Context, task: Task): Promise<number> {
  const { definition, logger } = context;
  const run = runOf(context);
  const name = showName(task);
  const identity = identityOf(context);
  const file = recordFileOf(context, task, identity);
  const share = (state: State) =>
    run.scheduler.digests.set(
      task.key,
      once(() => digestOfState(state)),
    );

  let record = file?.read();
  let state = await stateOf(context, task, record);
  const whyRun = () => (run.policy.force ? 'it is forced' : file && findReason(record, state));
  if (!state.hasInputs)
    throw new Error(
      `No file in ${directoryOf(context)} matches its inputs: ${definition.inputs?.join(', ')}`,
    );
  const skip = () => {
    share(state);
    const line = painter(context.stderr, context.env)(`${printable(name)} is up to date`, 'dim');
    if (context.verbosity >= 0) context.stderr.write(`${line}\n`);
    return 0;
  };
  if (!definition.upToDate && !whyRun()) return skip();

  const onWait = () => logger.warn(`Waiting for another run of ${name} to end`);
  return withLock(
    identity,
    run.scope,
    { onWait, isHeld: isHeldByCaller(context, task) },
    async (hasWaited) => {
      record = file?.read();
      if (hasWaited) state = await stateOf(context, task, record ?? state);
      let reason = whyRun();
      if (!definition.upToDate && !reason) return skip();
      if (reason) file?.remove();
      let hasSucceeded = false;
      const exitCode = await work(context, task, async (mixed) => {
        reason ??= (await isUpToDate(mixed)) ? undefined : 'its upToDate says so';
        if (!reason) return void skip();
        file?.remove();
        logger.info(`Running ${name}, because ${printable(reason)}`);
        await definition.run?.(mixed);
        // A handler of a signal can make a success of work that was cut short.
        hasSucceeded = !scopeOf(mixed).stopped;
      });
      if (exitCode !== 0 || !hasSucceeded) return exitCode;

      const after = await filesOf(context, state);
      share({ ...state, outputs: after.outputs });
      const doubt = findDoubt(context, state, after);
      if (!doubt) file?.write({ facts: state.facts, ...after });
      else if (file) logger.info(`${name} will run again, because ${printable(doubt)}`);
      return 0;
    },
  );

  function findReason(before: Success | undefined, now: State): string | undefined {
    const reason = reasonToRun(before, now);
    // Files that were touched, or too new to be known by their stamps, need not be read next time.
    if (
      !reason &&
      before &&
      (wasDisturbed(before.inputs, now.inputs) || wasDisturbed(before.outputs, now.outputs))
    )
      file?.writeStamps(now);
    return reason;
  }
}

/** Whether the records say that a tool could be skipped now. It changes nothing, and calls no function of the tool. */
export async function isRecordedAsDone(context: Context, task: Task): Promise<boolean> {
  const record = recordFileOf(context, task, identityOf(context))?.read();
  return record !== undefined && !reasonToRun(record, await stateOf(context, task, record));
}

/** A digest of all that a task was run from and has made, for the tasks that need it. */
export async function digestOf(context: Context, task: Task): Promise<string> {
  return digestOfState(await stateOf(context, task, undefined));
}

function digestOfState({ facts, inputs, outputs }: State): string {
  return digest([facts, digestOfSnapshot(inputs), digestOfSnapshot(outputs)]);
}

function reasonToRun(before: Success | undefined, now: State): string | undefined {
  if (!before) return 'no success of it is on record';
  const input = firstDifference(before.inputs, now.inputs);
  if (input) return `the input ${input}`;
  const fact = (Object.keys(REASONS) as (keyof Facts)[]).find((key) => before.facts[key] !== now.facts[key]);
  if (fact) return REASONS[fact];
  const output = firstDifference(before.outputs, now.outputs);
  return output && `the output ${output}`;
}

/** Why a success says nothing about the next run. */
function findDoubt(
  context: Context,
  before: State,
  after: Pick<State, 'inputs' | 'outputs'>,
): string | undefined {
  if (before.isCodeStale) return 'its code was edited after it was loaded';
  // An edit that was undone counts too, since the tool may have read it.
  const isEdited = ([path, { stamp }]: [string, { stamp: string }]) =>
    after.inputs.get(path)?.stamp !== stamp;
  if (firstDifference(before.inputs, after.inputs) || [...before.inputs].some(isEdited))
    return 'its inputs changed while it ran';
  const missing = unmatchedGlob(directoryOf(context), context.definition.outputs ?? [], after.outputs);
  return missing && `no file matches its output ${missing}`;
}

async function isUpToDate(context: Context): Promise<boolean> {
  const answer: unknown = await context.definition.upToDate?.(context);
  // The result of a command, say, is truthy whatever became of it.
  if (typeof answer !== 'boolean')
    throw new TypeError(`"upToDate" must return true or false, not ${show(answer)}`);
  return answer;
}

async function stateOf(context: Context, task: Task, known: Success | undefined): Promise<State> {
  const { definition, options, args, env, cwd } = context;
  const { scheduler, ownEnv, found, invocation } = runOf(context);
  const { run, upToDate, mixins = [], values, inputs, outputs, inputEnv = [] } = definition;
  const commands = commandsOf(definition);
  const code = await digestOfCode((found as Found).node, directoryOf(context), invocation);
  // Only a task's plain commands are sure to ignore where `brood` was called.
  const place = !run || commands?.list.every((command) => typeof command !== 'function') ? undefined : cwd;
  const needs: unknown[] = [];
  for (const key of task.needs) needs.push(await scheduler.digests.get(key)?.());
  const facts = {
    code: code.digest,
    definition: digest([run, upToDate, mixins.map(({ init }) => init), values, inputs, outputs, commands]),
    options: digest([{ ...options }, definition.parsing === false && args, place]),
    environment: digest(
      [...inputEnv, ...Object.keys(ownEnv?.changes ?? {})].sort().map((name) => [name, env[name]]),
    ),
    needs: digest(needs),
  };
  return { facts, isCodeStale: code.isStale, ...(await filesOf(context, known)) };
}

async function filesOf(context: Context, known: Record<'inputs' | 'outputs', Snapshot> | undefined) {
  const { inputs: read = [], outputs: written = [] } = context.definition;
  const directory = directoryOf(context);
  const outputs = await takeSnapshot(directory, findFiles(directory, written), known?.outputs);
  const matched = findFiles(directory, read);
  const inputs = await takeSnapshot(
    directory,
    matched.filter((path) => !outputs.has(path)),
    known?.inputs,
  );
  return { inputs, outputs, hasInputs: read.length === 0 || matched.length > 0 };
}

const directoryOf = ({ contextDirectory, cwd }: Context): string => contextDirectory ?? cwd;

/** The same for a tool by whatever name or link it is reached. */
function identityOf(context: Context): string {
  const { found, settings } = runOf(context);
  const { project, name } = (found as Found).node;
  const directory = process.getBuiltinModule('node:fs').realpathSync.native(directoryOf(context));
  return digest([project?.identity ?? settings.name, name.slice(project?.root.length), directory]);
}

function recordFileOf(context: Context, { args }: Task, identity: string): RecordFile | undefined {
  const { inputs, inputEnv, outputs = [], parsing } = context.definition;
  if (!inputs && !inputEnv) return undefined;
  // A run with other options may undo this one's work. Only declared outputs would show that.
  const variant = outputs.length > 0 ? [{ ...context.options }, parsing === false && args] : [];
  return new RecordFile(runOf(context).invocation.env, digest([identity, variant]));
}

/** A tool may run itself with other arguments. */
function isHeldByCaller(context: Context, { name }: Task): boolean {
  for (let run = runOf(context); run.caller; run = run.caller)
    if (!run.need && run.caller.found?.node.name === name) return true;
  return false;
}

function once(make: () => string): () => Promise<string> {
  let made: string | undefined;
  return async () => (made ??= make());
}
