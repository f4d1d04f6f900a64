// What the other Brood packages build on, and no more. It is not public API: a change here comes with releases of theirs.
import {
  aBoolean,
  aDuration,
  aFunction,
  aLimit,
  anInteger,
  aPath,
  aSignal,
  aText,
  oneOf,
  rule,
} from './checking/rules.ts';
import { later, nextTurn, now, pause, schedule } from './system/clock.ts';

// To check options, and refuse them in the same words.
export {
  checkOptions,
  describe,
  type Exactly,
  isRecord,
  type Rule,
  type Rules,
  refuse,
  suggest,
  toPath,
  verdictOf,
} from './checking/rules.ts';
// To use the engine, or to stand in for it.
export { ensureGuardian } from './cleanup/guardian.ts';
export type { Ending, Engine, Process, Pty, PtySettings } from './engine/engine.ts';
export {
  engineFor,
  intercept,
  interceptorForThread,
  realEngine,
  type ThreadInterceptor,
} from './engine/select.ts';
// The public API again, so that the package loads as one file.
export * from './index.ts';
// To run a job: check its commands, declare its files, plan it, execute it, and give out a handle.
export { type CheckedCommand, checkCommand, checkWord } from './options/command.ts';
export {
  DEFAULT_KILL_GRACE,
  DEFAULT_KILL_SIGNAL,
  refuseIdleOptions,
  SPAWN_RULES,
} from './options/spawn-options.ts';
// To take a child's output.
export { isFileTarget, RECEIVER, type Receiver } from './options/targets.ts';
export { type Descriptor, Files } from './plan/files.ts';
export type { Plan } from './plan/plan.ts';
export { StartFailure } from './plan/start-failure.ts';
export { ownVariable } from './plan/windows-paths.ts';
export { feedingNextStage, IN_PIPE, type Wire } from './plan/wires.ts';
export { refusePipes } from './spawn.ts';
export { borrowStreams } from './supervise/borrowed-streams.ts';
export { ChildHandle, type Verdict } from './supervise/child-handle.ts';
export { Execution } from './supervise/execution.ts';
export { type Job, type PlannedStage, planJob, secretsOfJob } from './supervise/job.ts';
export { type Cause, type Outcome, resultOf } from './supervise/outcome.ts';
export { streamsOf } from './supervise/streams.ts';
export { DEFAULT_PATH, inspect } from './system/paths.ts';
export { type Reader, type ReadListener, relay, type Writer } from './system/pipe-ends.ts';
export { writeAll } from './system/write-all.ts';
export type { Tree } from './tree/tree.ts';

/** What the value of an option may be. */
export const rules = {
  aBoolean,
  aDuration,
  aFunction,
  aLimit,
  anInteger,
  aPath,
  aSignal,
  aText,
  oneOf,
  rule,
};

// To word errors and logs, with users' text quoted and their secrets masked.
export { escapeControl, plainText, quoteForShell, showWord, withinSingleQuotes } from './checking/quote.ts';
export { conceal, findSecrets, mask, reveal } from './checking/secret.ts';
export { blame, blaming, type CallSite, callSite, reasonOf, systemError, warn } from './errors.ts';
export { showCommand } from './options/command.ts';
export { subject } from './supervise/outcome.ts';
export { bounded } from './system/bounded.ts';

// To wait, and to load.
export { loadDependency, loadText } from './system/builtins.ts';
export { keepForGood, watchKeeping } from './system/keep-for-good.ts';

/** Only `schedule` follows a test's fake timers. */
export const clock = { later, nextTurn, now, pause, schedule };
