// What a tool's run does once its middleware has let it: meet its needs, hold its services, and work unless skipped.
import { Exit } from '../definition/interruption.ts';
import type { Context, Tool } from '../definition/model.ts';
import { type Planned, planNeeds, type Task, taskOf } from '../tasks/plan.ts';
import { exitCodeOf, type Needer } from '../tasks/scheduler.ts';
import type { Services } from '../tasks/services.ts';
import { type Found, showName } from '../tree/find.ts';
import { derive, runOf } from './context.ts';
import { fail } from './fail.ts';
import { work } from './perform.ts';
import { callersOf, type Run } from './run.ts';

/** Starts the run of a need, from the context of a tool that needs it. */
export type StartNeed = (from: Context, need: Planned, onReady?: () => void) => ReturnType<Needer['start']>;

const skipping = () => import('./skipping.ts');

export async function carryOut(context: Context, found: Found, startNeed: StartNeed): Promise<number> {
  const run = runOf(context);
  const { scheduler, scope, policy } = run;
  const planned = run.need ?? (await planFor(context, found));
  const { plan, task } = planned;
  const needer: Needer = {
    scope,
    logger: context.logger,
    keepGoing: policy.keepGoing === true,
    start: (need, within, onReady) => startNeed(derive(context, {}, within), { plan, task: need }, onReady),
  };
  const all = async () =>
    (task.needs.length > 0 && (await scheduler.meetNeeds(planned, needer))) || ownWork(context, task);
  const withServices = async () => {
    if (!task.isService && task.uses.length === 0) return all();
    const services = await scheduler.services();
    const used = () => scope.track(using(services, context, task, all));
    if (!task.isService || run.need) return used();
    if (services.areKept) return scheduler.meetNeeds(planned, needer, [task.key]);
    return scope.track(services.wishFor(task, scope, (_, onReady) => serveHere(run, onReady, used)));
  };
  return run.need ? withServices() : scheduler.expecting([plan], scope, withServices);
}

async function planFor(context: Context, found: Found): Promise<Planned> {
  const run = runOf(context);
  const task = context.definition.needs?.length ? undefined : taskOf(found, context.definition);
  const planned = task
    ? { task, plan: new Map([[task.key, task]]) }
    : await planNeeds(run, found, callersOf(run));
  if (run.policy.instead)
    for (const each of planned.plan.values()) Object.assign(each, { isService: false, uses: [] });
  return planned;
}

/** Its dependents are told its exit code, which is known only once its failure has been reported. */
function serveHere(run: Run, onReady: () => void, serve: () => Promise<number>): Promise<number> {
  run.onReady = onReady;
  return serve().catch((error) => (run.scope.stopped ? exitCodeOf(run.scope.reason) : fail(run, error)));
}

function using(
  services: Services,
  context: Context,
  task: Task,
  all: () => Promise<number>,
): Promise<number> {
  const { scope, scheduler } = runOf(context);
  const lose = (service: Task, exitCode: number) => {
    if (scope.stopped) return;
    context.logger.error(`Stopping ${showName(task)}: the service ${showName(service)} has ended`);
    scheduler.reported.add(task.key);
    scope.stop(new Exit(exitCode));
  };
  return services.using({ task, lose }, async () => services.failureOf(task) ?? all());
}

function isSkippable({ inputs, inputEnv, upToDate }: Tool): boolean {
  return (inputs ?? inputEnv ?? upToDate) !== undefined;
}

async function ownWork(context: Context, task: Task): Promise<number> {
  const { policy, scheduler, scope, onReady } = runOf(context);
  let digest: Promise<string> | undefined;
  scheduler.digests.set(
    task.key,
    () => (digest ??= skipping().then(({ digestOf }) => digestOf(context, task))),
  );
  if (policy.instead) return policy.instead(context, task).then(() => 0);
  if (task.isService && !task.hasWork) {
    onReady?.();
    return scope.await(new Promise<never>(() => {}));
  }
  const unlessSkipped = async (inner: Context) =>
    isSkippable(inner.definition) && task.hasWork && !task.isService
      ? (await skipping()).workUnlessUpToDate(inner, task)
      : work(inner, task, (mixed) => inner.definition.run?.(mixed));
  return policy.around && task.hasWork ? policy.around(context, task, unlessSkipped) : unlessSkipped(context);
}
