import { basename, dirname, sep } from 'node:path';
import { Exit } from '../definition/interruption.ts';
import type { Context } from '../definition/model.ts';
import { codeFiles, entriesOf } from '../freshness/code.ts';
import { matcherOf } from '../freshness/globs.ts';
import { createExec } from '../mixins/create-exec.ts';
import { cacheDirectory } from '../modules/cache.ts';
import { Modules } from '../modules/modules.ts';
import { painter } from '../output/paint.ts';
import { printable } from '../output/printable.ts';
import { derive, outerEnv, runOf, scopeOf } from '../running/context.ts';
import { dotenvFiles } from '../running/own-env.ts';
import type { Task } from '../tasks/plan.ts';
import { Scheduler } from '../tasks/scheduler.ts';
import { lookUp } from '../tree/find.ts';
import { directorySubject, fileSubject, globSubject, type Subject } from '../watching/subjects.ts';
import { Watcher } from '../watching/watcher.ts';
import type { Call } from './step.ts';

/** Holds the pid of the process that starts this one again when it exits with `RESTART`. */
const RESTARTER = 'BROOD_WATCH_PARENT';
const RESTART = 75;

/** What there is to watch. */
interface Survey {
  readonly tasks: readonly Task[];
  /** For each subject, the keys of the tasks that it feeds. */
  readonly inputs: ReadonlyMap<Subject, readonly string[]>;
  readonly isOutput: (path: string) => boolean;
  /** The files in which the tools are written. */
  readonly entries: readonly string[];
  /** Every tool file of their projects. */
  readonly projects: readonly Subject[];
}

/** Runs a round, and another after each change, until the run is stopped. */
export function watch(
  context: Context,
  calls: readonly Call[],
  round: () => Promise<number>,
): Promise<never> {
  const work = async () => {
    const found = await survey(context, calls);
    await untilCodeChanges(
      context,
      found,
      calls.every(({ planned }) => planned),
      round,
    );
    if (context.env[RESTARTER] === String(process.ppid)) throw new Exit(RESTART);
    return keepRestarting(context, found);
  };
  return scopeOf(context).track(work());
}

async function survey(context: Context, calls: readonly Call[]): Promise<Survey> {
  const run = runOf(context);
  const tasks = new Map<string, Task>();
  const inputs = new Map<Subject, string[]>();
  const outputs = [(path: string) => path.startsWith(cacheDirectory(context.env) + sep)];
  const [entries, projects] = [new Set<string>(), new Set<string>()];

  for (const { words, planned } of calls) {
    const nodes = [(await lookUp(run, words)).node, await run.root()];
    let [hasInputs, home] = [false, context.cwd];
    for (const task of planned?.plan.values() ?? []) {
      const { node } = await lookUp(run, task.name);
      const definition = run.finish(node);
      home = definition.contextDirectory ?? context.cwd;
      hasInputs ||= definition.inputs !== undefined;
      if (tasks.has(task.key)) continue;
      tasks.set(task.key, task);
      nodes.push(node);
      if (definition.inputs) inputs.set(globSubject(home, definition.inputs), [task.key]);
      if (definition.dotenv) inputs.set(fileSubject(dotenvFiles(definition, context.cwd)), [task.key]);
      if (definition.outputs) outputs.push(matcherOf(home, definition.outputs));
    }
    if (planned && !hasInputs) inputs.set(directorySubject(home, context.env), askedFor(planned.task, tasks));
    for (const node of nodes) {
      for (const entry of node.project ? entriesOf(node) : []) entries.add(entry);
      if (node.project) projects.add(node.project.identity);
    }
  }
  return {
    ...{ tasks: [...tasks.values()], inputs, entries: [...entries] },
    isOutput: (path) => outputs.some((matches) => matches(path)),
    projects: [...projects].map((stem) => globSubject(dirname(stem), [`${basename(stem)}{,.*}`])),
  };
}

/** A task, or if it only groups others, those. */
function askedFor(goal: Task, tasks: ReadonlyMap<string, Task>): string[] {
  const keys = new Set([goal.key]);
  for (const key of keys)
    if (!tasks.get(key)?.hasWork) for (const need of tasks.get(key)?.needs ?? []) keys.add(need);
  return [...keys];
}

async function untilCodeChanges(
  context: Context,
  found: Survey,
  isSound: boolean,
  round: () => Promise<number>,
): Promise<void> {
  const [run, scope] = [runOf(context), scopeOf(context)];
  const files = await filesOfCode(context, found.entries);
  // If a tool could not be loaded, it is not known which file is to blame.
  const code = [fileSubject(files), ...(isSound ? [] : found.projects)];
  const watcher = new Watcher([...code, ...found.inputs.keys()], found.isOutput);
  run.scheduler = new Scheduler();
  const services = await run.scheduler.services();
  services.areKept = true;
  try {
    await watcher.start();
    // The watcher knows nothing of an edit between the loading and its start.
    const edited = files.find((file) => Modules.of(run.invocation).isOutdated(file));
    if (edited && run.settings.executable)
      return say(context, `${edited.replace(context.cwd + sep, '')} has changed`);
    for (;;) {
      const exitCode = await round();
      say(context, `${exitCode === 0 ? '' : `Failed with exit code ${exitCode}. `}Waiting for changes`);
      const changes = await scope.await(watcher.changes());
      say(context, [...changes.values()][0]?.replace(context.cwd + sep, '') ?? '');
      if (code.some((subject) => changes.has(subject))) {
        if (run.settings.executable) return;
        context.logger.warn('Tool files are loaded again only in an executable that was started by main()');
      }
      const stale = new Set([...changes.keys()].flatMap((subject) => found.inputs.get(subject) ?? []));
      // Each task comes after its needs.
      for (const { key, needs } of found.tasks) if (needs.some((need) => stale.has(need))) stale.add(key);
      await services.stop(stale);
      run.scheduler = new Scheduler(run.scheduler);
    }
  } finally {
    await Promise.all([services.stop(), watcher.close()]);
  }
}

/** Node cannot unload a module, so from the first change of a tool file the watch goes on in a child. */
async function keepRestarting(context: Context, { entries, projects }: Survey): Promise<never> {
  const run = runOf(context);
  const exec = await createExec(derive(context, { env: outerEnv(context) }), { preferLocal: false }, false);
  const command = [...(run.settings.executable ?? []), ...run.words];
  for (;;) {
    const watcher = new Watcher([fileSubject(await filesOfCode(context, entries)), ...projects]);
    try {
      await watcher.start();
      // It stops its own commands, and must have the time for that.
      const options = {
        env: { [RESTARTER]: process.pid },
        throwOnError: false,
        killTree: false,
        killGrace: 60_000,
      };
      if ((await exec.run(command, options)).exitCode === RESTART) continue;
      say(context, 'Waiting for changes');
      await scopeOf(context).await(watcher.changes());
    } finally {
      await watcher.close();
    }
  }
}

/** With those that are imported before they have been written. */
async function filesOfCode(context: Context, entries: readonly string[]): Promise<string[]> {
  const { invocation } = runOf(context);
  const files = await codeFiles(entries, invocation);
  return [...files, ...(await Modules.of(invocation).missingFiles(files))];
}

function say({ stderr, env, verbosity, cli }: Context, text: string): void {
  if (verbosity >= 0) stderr.write(`${painter(stderr, env)(`${cli.name}: ${printable(text)}`, 'cyan')}\n`);
}
