import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';

/** A zombie counts as gone: only its parent, which may be a slow init, can remove it. */
export function isAlive(pid: number) {
  try {
    return !/^[ZX]/.test(readFileSync(`/proc/${pid}/stat`, 'utf8').replace(/^.*\) /s, ''));
  } catch {
    return false;
  }
}

let abandoned = 0;

/** Polls until `condition` gives a truthy value, and returns it. The test's own timeout is the limit. */
export async function until<Value>(condition: () => Value | Promise<Value>) {
  for (const before = abandoned; abandoned === before; await setTimeout(5)) {
    const value = await condition();
    if (value) return value;
  }
  // Its test has been reported, and must neither go on nor fail again during another.
  return new Promise<never>(() => {});
}

/** Ends every `until` that is under way. */
export function abandonPolling() {
  abandoned++;
}

/** Whether `condition` comes true within `limit` milliseconds, for checks that have no test's timeout around them. */
export async function holdsWithin(limit: number, condition: () => boolean): Promise<boolean> {
  for (const end = performance.now() + limit; !condition() && performance.now() < end; ) await setTimeout(20);
  return condition();
}

/** Kills a process that the test started, and waits until it is gone. */
export async function killOwn(pid: number) {
  if (!Number.isInteger(pid) || pid <= 1) throw new Error(`Refusing to signal pid ${pid}`);
  if (isAlive(pid)) process.kill(pid, 'SIGKILL');
  await until(() => !isAlive(pid));
}

/** What a promise rejects with. Fails if it resolves. */
export function rejection(promise: Promise<unknown>) {
  return promise.then(
    () => Promise.reject(new Error('Expected a rejection, but it resolved')),
    (error) => error,
  );
}
