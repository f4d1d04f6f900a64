// Fails any test that leaves a process, descriptor, timer or listener behind, and any file whose hooks do.
import { LeakError, type LeakTracker, trackLeaks } from '@brood/testing';
import { beforeAll, beforeEach, inject } from 'vitest';
import { abandonPolling, killOwn } from './processes.ts';

/** Long enough for a process that has been killed to end on a loaded machine. */
const grace = inject('leakGrace') ?? 2000;

let tracker: LeakTracker;
let running = 0;
let reported = false;

async function check(ending: LeakTracker) {
  try {
    await ending.check();
  } catch (error) {
    for (const { pid } of error instanceof LeakError ? error.leaks : []) if (pid) await killOwn(pid);
    reported = true;
    throw error;
  }
}

beforeAll(() => {
  const whole = trackLeaks({ grace });
  return () => (reported ? whole.check().catch(() => {}) : check(whole));
});

// Concurrent tests share a tracker, and the last to end answers for them all.
beforeEach(({ onTestFinished, signal }) => {
  // A test that has timed out would poll for ever, and every later one would be blamed for its timer.
  signal.addEventListener('abort', abandonPolling);
  if (running++ === 0) tracker = trackLeaks({ grace });
  // These callbacks run last to first, so the test's own cleanup comes before this one.
  onTestFinished(() => (--running === 0 ? check(tracker) : undefined));
});
