import { type Cause, type Outcome, type Result, type Usage, verdictOf } from '@brood/core/internal';
import type { StartOptions } from '../options/options.ts';

/** What a shell exits with when SIGPIPE ended its command. */
const BROKEN_PIPE_CODE = 141;

/** The index of the stage whose ending is the command's. */
export function decidingStage({ results, cause }: Outcome, options: StartOptions): number {
  const last = results.length - 1;
  if (cause?.kind === 'spawn') return cause.stage;
  if (last === 0 || options.pipefail === false) return last;
  const counts = (stage: Result, index: number): boolean =>
    stage.exitCode !== 0 &&
    (index === last || (stage.signal !== 'SIGPIPE' && stage.exitCode !== BROKEN_PIPE_CODE));
  const failed = results.findLastIndex((stage, index) => counts(stage, index) && !isExpected(stage, options));
  const deciding = failed >= 0 ? failed : results.findLastIndex(counts);
  return deciding >= 0 ? deciding : last;
}

export function isExpected({ exitCode }: Result, { expectedExitCodes: expected }: StartOptions): boolean {
  if (exitCode === null) return false;
  if (expected === undefined) return exitCode === 0;
  return typeof expected === 'function'
    ? verdictOf(expected(exitCode), 'Option expectedExitCodes')
    : expected.includes(exitCode);
}

/** The status of the whole: the deciding stage's ending, the last stage's pid, and the time and usage of all. */
export function statusOf(stages: readonly Result[], deciding: Result, command: string): Result {
  if (stages.length === 1) return deciding;
  const usages = stages.flatMap((stage) => stage.usage ?? []);
  const total = (key: keyof Usage): number => usages.reduce((sum, usage) => sum + usage[key], 0);
  const usage = { userTime: total('userTime'), systemTime: total('systemTime'), maxRss: total('maxRss') };
  const elapsed = Math.max(...stages.map((stage) => stage.elapsed));
  return { ...deciding, command, pid: stages.at(-1)?.pid, elapsed, ...(usages.length > 0 && { usage }) };
}

/** How it ended, to follow "Command". */
export function endingInWords(status: Result, cause: Cause | undefined, succeeded: boolean): string {
  if (cause?.kind === 'timeout') return `timed out after ${cause.after} ms`;
  if (cause?.kind === 'idle') return `timed out after ${cause.after} ms without output`;
  if (cause?.kind === 'abort')
    return status.pid === undefined ? 'was aborted before it started' : 'was aborted';
  if (status.signal) return `was ${cause?.kind === 'stop' ? 'stopped' : 'killed'} by ${status.signal}`;
  if (status.pid === undefined) return 'could not start';
  if (status.exitCode === null) return 'ended with no status';
  return `${succeeded || status.exitCode === 0 ? 'exited with code' : 'failed with exit code'} ${status.exitCode}`;
}

/** What to add to the ending if the caller expected something other than 0. */
export function expectationInWords(
  { exitCode }: Result,
  { expectedExitCodes: expected }: StartOptions,
): string {
  if (expected === undefined || exitCode === null) return '';
  const wanted =
    typeof expected === 'function' ? 'a code that expectedExitCodes accepts' : expected.join(' or ');
  return exitCode === 0
    ? `: it succeeded, but was expected to fail with ${wanted}`
    : `, but ${wanted} was expected`;
}
