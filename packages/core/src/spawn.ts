import { checkOptions, type Exactly } from './checking/rules.ts';
import { blame, blaming, type CallSite, callSite, OptionError } from './errors.ts';
import type { Child } from './options/child.ts';
import { type Command, checkCommand } from './options/command.ts';
import { refuseIdleOptions, SPAWN_RULES, type SpawnOptions } from './options/spawn-options.ts';
import { Files } from './plan/files.ts';
import type { Result } from './result.ts';
import { ChildHandle, type Verdict } from './supervise/child-handle.ts';
import { Execution } from './supervise/execution.ts';
import { type Job, type PlannedStage, planJob } from './supervise/job.ts';
import type { Outcome } from './supervise/outcome.ts';
import { streamsOf } from './supervise/streams.ts';

/** What is inferred when no options are given. It also types the parameter of a timeout step's function. */
type WithoutStreams = Omit<SpawnOptions, 'stdin' | 'stdout' | 'stderr' | 'fds'>;

/** Starts a command and returns at once. Bad input throws an OptionError; a failure to start surfaces from `wait()`. */
export function spawn<const Options extends SpawnOptions = WithoutStreams>(
  command: Command,
  options?: Exactly<Options, SpawnOptions>,
): Child<Options> {
  const site = callSite(spawn);
  return startJob(prepareJob(command, options, site), site) as unknown as Child<Options>;
}

/** Runs a command, and resolves however it ended. Rejects with a SpawnError if it could not start. */
export function spawnAndWait(command: Command, options?: SpawnOptions): Promise<Result> {
  return runJob(command, options, callSite(spawnAndWait));
}

async function runJob(command: Command, options: SpawnOptions | undefined, site: CallSite): Promise<Result> {
  const job = prepareJob(command, options, site);
  blaming(site, () =>
    refusePipes(job, 'spawnAndWait() gives no stream to use. Call spawn(), or pass a MonitoredPipe'),
  );
  return startJob(job, site, false).wait();
}

export function prepareJob(command: Command, options: SpawnOptions = {}, site: CallSite): Job {
  return blaming(site, () => {
    const checked = checkCommand(command);
    checkOptions(options, SPAWN_RULES);
    refuseIdleOptions(options, [checked]);
    return planJob([checked], snapshot(options), new Files());
  });
}

/** The caller may change its object, for the next command, while this one runs. */
function snapshot(options: SpawnOptions): SpawnOptions {
  const copy: Record<string, unknown> = {};
  for (const name in SPAWN_RULES) {
    const value = options[name as keyof SpawnOptions];
    if (value !== undefined) copy[name] = value;
  }
  return copy;
}

/** A pipe that nobody can read or write would make the child wait for ever. */
export function refusePipes({ options }: Pick<Job, 'options'>, why: string): void {
  const { stdin, stdout, stderr, fds } = options;
  const targets = Object.entries({ stdin, stdout, stderr, ...fds });
  const [name] = targets.find(([, target]) => target === 'pipe') ?? [];
  if (name) throw new OptionError(`Option ${name.replace(/^\d+$/, 'fds[$&]')} is 'pipe', but ${why}`);
}

/** `givesHandle`: the caller gets the child, and so can stop it. */
export function startJob(job: Job, site: CallSite, givesHandle = true): Child {
  const { plan, shown } = job.stages[0] as PlannedStage;
  const execution = blaming(site, () => new Execution(job, { child: () => child, mayStop: givesHandle }));
  const verdict = execution.outcome.then((outcome) => judge(outcome, site));
  const streams = streamsOf(plan.wires, execution.processes[0]);
  const child: ChildHandle<Result> = new ChildHandle(
    execution,
    verdict,
    { command: shown, name: job.options.name },
    streams,
  );
  return child as Child;
}

function judge({ results, cause }: Outcome, site: CallSite): Verdict<Result> {
  const result = results[0] as Result;
  if (cause?.kind === 'spawn') return { result, thrown: { error: blame(cause.error, site) } };
  return cause?.kind === 'error' ? { result, thrown: cause } : { result };
}
