import { showWord } from '../checking/quote.ts';
import { mask } from '../checking/secret.ts';
import type { Ending } from '../engine/engine.ts';
import { namedError, SpawnError } from '../errors.ts';
import { DEFAULT_KILL_SIGNAL } from '../options/spawn-options.ts';
import type { StartFailure } from '../plan/start-failure.ts';
import { codeOfSignal, type Result } from '../result.ts';
import { bounded } from '../system/bounded.ts';
import { explain } from './explain.ts';
import type { Job, PlannedStage } from './job.ts';

/** Why a command was stopped, or did not start. */
export type Cause =
  | { readonly kind: 'timeout' | 'idle'; readonly after: number }
  | { readonly kind: 'abort'; readonly reason: unknown }
  | { readonly kind: 'stop' }
  | { readonly kind: 'spawn'; readonly error: SpawnError; readonly code: number; readonly stage: number }
  | { readonly kind: 'error'; readonly error: unknown };

export interface Outcome {
  /** One for each stage. */
  readonly results: readonly Result[];
  /** The first, if several things went wrong. */
  readonly cause: Cause | undefined;
}

export function spawnCause(failure: StartFailure, job: Job, stage: number): Cause & { kind: 'spawn' } {
  const { plan, engine, shown } = job.stages[stage] as PlannedStage;
  const { reason, code } = explain(failure, plan, job.secrets, engine.virtual);
  // A search ends in EACCES if any folder of PATH is closed to us, though it has found no program.
  const isMissing = code === 127 && failure.cause.code === 'EACCES';
  const cause = isMissing ? namedError('ENOENT', failure.cause.syscall ?? 'spawn') : failure.cause;
  // Node's own error lists the arguments, with any secrets among them.
  const bare = Object.assign(new Error(bounded(mask(cause.message, job.secrets))), {
    code: cause.code,
    errno: cause.errno,
  });
  const message = `${subject(job.options.name, job.host)} could not start, because ${reason}\n$ ${shown}`;
  return { kind: 'spawn', error: new SpawnError(message, { cause: bare }), code, stage };
}

/** How a message begins. */
export function subject(name: string | undefined, host?: string): string {
  return `Command${name === undefined ? '' : ` ${showWord(name)}`}${host === undefined ? '' : ` on ${host}`}`;
}

/** `ending` is undefined if the stage never started, or could not be killed. */
export function resultOf(
  job: Job,
  { shown }: Pick<PlannedStage, 'shown'>,
  run: { pid: number | undefined; ending: Ending | undefined; elapsed: number },
  cause: Cause | undefined,
): Result {
  const { exitCode = null, signal = null, usage } = run.ending ?? {};
  const timedOut = cause?.kind === 'timeout' || cause?.kind === 'idle';
  const aborted = cause?.kind === 'abort';
  const fallback = (): number =>
    !signal && cause?.kind === 'spawn'
      ? cause.code
      : codeOfSignal(signal ?? job.options.killSignal ?? DEFAULT_KILL_SIGNAL);
  const result = {
    command: shown,
    name: job.options.name,
    pid: run.pid,
    exitCode,
    signal,
    ok: exitCode === 0 && !timedOut && !aborted,
    timedOut,
    aborted,
    elapsed: run.elapsed,
    effectiveCode: exitCode ?? fallback(),
  };
  if (job.host !== undefined) Object.assign(result, { host: job.host });
  return usage ? Object.assign(result, { usage }) : result;
}
