import { createHook } from 'node:async_hooks';
import type { Watch } from './leak.ts';

/** Node has no public way to ask a timer for its delay, or whether it is still to fire. */
interface Timer extends NodeJS.Timeout {
  readonly _destroyed: boolean;
  readonly _idleTimeout: number;
  readonly _repeat: number | null;
}

const TEST_RUNNER = /[\\/]node_modules[\\/](?:@?vitest|@?jest[\w-]*|mocha)[\\/]/;

/** Only timers that keep the process alive count, and not those of Node itself or of the test runner. */
export function watchTimers(): Watch {
  const timers = new Map<Timer, { stack?: string }>();
  let sweepAt = 1000;
  const init = (_id: number, type: string, _trigger: number, resource: object): void => {
    if (type !== 'Timeout') return;
    const origin = {};
    Error.captureStackTrace(origin, init);
    timers.set(resource as Timer, origin);
    if (timers.size < sweepAt) return;
    for (const timer of timers.keys()) if (timer._destroyed) timers.delete(timer);
    sweepAt = 1000 + 2 * timers.size;
  };
  const hook = createHook({ init }).enable();
  return {
    find: () =>
      [...timers].flatMap(([timer, { stack }]) => {
        const caller = timer._destroyed || !timer.hasRef() ? undefined : callerIn(String(stack));
        if (caller === undefined || TEST_RUNNER.test(caller)) return [];
        const what = `${timer._repeat ? 'interval' : 'timer'} of ${timer._idleTimeout} ms`;
        return { kind: 'timer', description: `${what}, set ${caller}` };
      }),
    stop: () => void hook.disable(),
  };
}

/** The innermost frame that is not Node's own, or Deno's. */
function callerIn(stack: string): string | undefined {
  const frames = stack.split('\n').slice(1);
  return frames.find((frame) => !/[( ](?:node|ext):|\(<anonymous>\)/.test(frame))?.trim();
}
