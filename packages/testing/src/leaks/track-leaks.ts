import type { EventEmitter } from 'node:events';
import { isMainThread } from 'node:worker_threads';
import {
  blame,
  callSite,
  checkOptions,
  clock,
  ensureGuardian,
  OptionError,
  type Rules,
  rules,
} from '@brood/core/internal';
import { aListOf } from '../rules.ts';
import { watchDescriptors } from './descriptors.ts';
import { LEAK_KINDS, type Leak, LeakError, type Watch } from './leak.ts';
import { isEmitter, watchListeners } from './listeners.ts';
import { watchProcesses } from './processes.ts';
import { watchTimers } from './timers.ts';

/** What `trackLeaks` looks at. */
export interface LeakOptions {
  /** How many milliseconds what is already ending or closing gets to do so. Default: 1000. */
  readonly grace?: number | undefined;
  /** Kinds to leave unchecked. */
  readonly ignore?: readonly Leak['kind'][] | undefined;
  /** Whose listeners to watch, besides those of `process` and its three streams. */
  readonly emitters?: readonly (EventEmitter | AbortSignal)[] | undefined;
}

/** `await using` checks it. */
export interface LeakTracker extends AsyncDisposable {
  /** Ends the tracking, and rejects with a LeakError if anything is left. It kills and closes nothing. */
  check(): Promise<void>;
}

const RULES: Rules<LeakOptions> = {
  grace: rules.aDuration,
  ignore: aListOf(rules.oneOf(LEAK_KINDS)),
  emitters: aListOf(rules.rule('an EventEmitter or an AbortSignal', isEmitter)),
};

/** A forgotten timer goes away by firing, so the whole grace period would hide it. */
const TIMER_GRACE = 100;
const POLL = 5;

/**
 * Notes the processes, descriptors, timers and listeners that exist now, so that `check()` can fail on new ones.
 * It sees the whole process, so tests that run at the same time need one tracker around them all.
 */
export function trackLeaks(options: LeakOptions = {}): LeakTracker {
  checkOptions(options, RULES);
  const { grace = 1000, ignore = [], emitters = [] } = options;
  if (!isMainThread && !ignore.includes('descriptor')) {
    throw new OptionError(
      "trackLeaks() cannot tell a Worker's descriptors from those of other threads. " +
        "Run tests in processes, or pass ignore: ['descriptor']",
    );
  }
  const site = callSite(trackLeaks);
  // These open descriptors on first use, and keep them for good.
  ensureGuardian();
  const standard = [process, process.stdin, process.stdout, process.stderr];
  const starters: Record<Leak['kind'], () => Watch> = {
    process: watchProcesses,
    descriptor: watchDescriptors,
    timer: watchTimers,
    listener: () => watchListeners([...standard, ...emitters]),
  };
  const watches = LEAK_KINDS.filter((kind) => !ignore.includes(kind)).map((kind) => starters[kind]());

  const conclude = async (): Promise<void> => {
    try {
      const leaks = await whatStays(watches, grace);
      if (leaks.length > 0) throw blame(new LeakError(leaks), site);
    } finally {
      for (const watch of watches) watch.stop?.();
    }
  };
  let verdict: Promise<void> | undefined;
  const check = (): Promise<void> => (verdict ??= conclude());
  return { check, [Symbol.asyncDispose]: check };
}

async function whatStays(watches: readonly Watch[], grace: number): Promise<Leak[]> {
  const began = clock.now();
  let lastBusy = began;
  for (;;) {
    // Taken first: after a stall of this process, things get one more turn in which to close.
    const time = clock.now();
    const leaks = watches.flatMap((watch) => watch.find());
    if (leaks.length === 0) return leaks;
    if (leaks.some(({ kind }) => kind !== 'timer')) lastBusy = time;
    await clock.pause(POLL);
    if (time - began >= grace || time - lastBusy >= TIMER_GRACE)
      return watches.flatMap((watch) => watch.find());
  }
}
