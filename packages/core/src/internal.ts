// What the other Brood packages build on. It is not public API: a change here comes with releases of theirs.
export { fs, loadDependency, util } from './builtins.ts';
export { ChildHandle, type Piped, type Verdict } from './child.ts';
export { ensureGuardian } from './cleanup/guardian.ts';
export { nextTurn, now, pause, schedule, within } from './clock.ts';
export * from './engine/engine.ts';
export { type Interceptor, intercept, realEngine } from './engine/select.ts';
export { blame, type CallSite, callSite, reasonOf, systemError, warn } from './errors.ts';
export * from './index.ts';
export {
  type CheckedCommand,
  checkCommand,
  checkWord,
  refuseIdleShell,
  showCommand,
} from './options/command.ts';
export { escapeControl, quoteForShell, showWord } from './options/quote.ts';
export * from './options/rules.ts';
export { conceal, findSecrets, mask, reveal } from './options/secret.ts';
export { SPAWN_RULES } from './options/spawn-options.ts';
export * from './options/targets.ts';
export { type Descriptor, Files } from './plan/files.ts';
export type { Plan } from './plan/plan.ts';
export { NULL_WIRE, type Wire } from './plan/wires.ts';
export { refusePipes } from './spawn.ts';
export { Execution } from './supervise/execution.ts';
export { type Job, planJob, secretsOfJob } from './supervise/job.ts';
export { type Cause, type Outcome, subject } from './supervise/outcome.ts';
export { streamsOf } from './supervise/streams.ts';
