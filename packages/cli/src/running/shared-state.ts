// `process.exitCode`, the working directory and uncaught errors belong to the process, in which several tools may be
// at work. This finds out whose they are. Node offers no way to hear of a change, so it looks after each callback.
import type { AsyncHook, AsyncLocalStorage } from 'node:async_hooks';
import type { Run } from './run.ts';

/** One call of a tool's function, and what it has done to the process. */
export interface Claim {
  readonly run: Run;
  exitCode: typeof process.exitCode;
  isOver: boolean;
}

/** Outermost first. */
const open = new Set<Claim>();
let tracking: { readonly store: AsyncLocalStorage<Claim>; readonly hook: AsyncHook } | undefined;
let tracked = 0;
/** The exit code that was set by no tool. */
let unclaimed: typeof process.exitCode;
let seen: { exitCode: typeof process.exitCode; cwd: string | undefined };

/** The call, which may have ended, that started the code now running. */
export function currentClaim(): Claim | undefined {
  return tracking?.store.getStore() ?? [...open].find(({ run }) => !run.caller);
}

/** Calls a tool's function, and gives the `process.exitCode` that it set. Its run follows its `process.chdir`. */
export async function claiming(run: Run, work: () => unknown): Promise<number> {
  if (open.size === 0) {
    unclaimed = process.exitCode;
    seen = { exitCode: unclaimed, cwd: workingDirectory() };
  }
  notice();
  const claim: Claim = { run, exitCode: undefined, isOver: false };
  const call = async () => {
    try {
      restore();
      return work();
    } finally {
      notice();
    }
  };
  // Following callbacks slows them, and a tool that runs alone has no need of it.
  const isShared = run.caller !== undefined || open.size > 0 || currentClaim() !== undefined;
  open.add(claim);
  try {
    await (isShared ? track().run(claim, call) : call());
  } finally {
    notice();
    claim.isOver = true;
    open.delete(claim);
    if (isShared && --tracked === 0) tracking?.hook.disable();
    restore();
  }
  return Number(claim.exitCode ?? 0);
}

/** Gives any change since the last look to the call that is running. */
export function notice(): void {
  if (open.size === 0) return;
  const [{ exitCode }, cwd] = [process, workingDirectory()];
  if (exitCode === seen.exitCode && cwd === seen.cwd) return;
  const claim = currentClaim();
  if (claim && cwd !== undefined && cwd !== seen.cwd) claim.run.movedTo = cwd;
  if (exitCode !== seen.exitCode) {
    if (claim && !claim.isOver && claim.run.main) claim.exitCode = exitCode;
    else unclaimed = exitCode;
  }
  seen = { exitCode, cwd };
}

/** Shows the call that is running its own exit code, so that two which set the same one are both noticed. */
function restore(): void {
  const claim = currentClaim();
  const exitCode = (claim?.isOver ? undefined : claim?.exitCode) ?? unclaimed;
  if (exitCode !== seen.exitCode) process.exitCode = seen.exitCode = exitCode;
}

function track(): AsyncLocalStorage<Claim> {
  const { AsyncLocalStorage, createHook } = process.getBuiltinModule('node:async_hooks');
  const before = () => {
    notice();
    restore();
  };
  tracking ??= { store: new AsyncLocalStorage(), hook: createHook({ before, after: notice }) };
  if (tracked++ === 0) tracking.hook.enable();
  return tracking.store;
}

function workingDirectory(): string | undefined {
  try {
    return process.cwd();
  } catch {
    // It has been deleted.
    return undefined;
  }
}
