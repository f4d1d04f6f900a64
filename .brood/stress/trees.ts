import { deepEqual } from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { run, start } from '@brood/runner';
import fc from 'fast-check';
import { killOwn } from '../../test-support/processes.ts';
import { sleepersOf } from '../../test-support/sleepers.ts';
import { load } from '../.lib/stress.ts';

const AT_ONCE = 10;
const policy = { killGrace: 50, throwOnError: false, stderr: 'ignore' } as const;

const SHAPES: readonly ((sleep: string) => string)[] = [
  (sleep) => `${sleep} & ${sleep} & wait`,
  (sleep) => `trap '' TERM; ${sleep} & wait`,
  (sleep) => `(setsid ${sleep} &); ${sleep}`,
  (sleep) => `while :; do ${sleep} & sleep 0.002; done`,
  (sleep) => `trap '' TERM; while :; do (setsid ${sleep} &); sleep 0.002; done`,
  (sleep) => `trap '(setsid ${sleep} &); ${sleep} & exit' TERM; ${sleep} & wait`,
];

const STOPS: readonly ((line: string, after: number) => Promise<unknown>)[] = [
  (line, timeout) => run(line, { ...policy, timeout }),
  (line, after) => run(line, { ...policy, signal: AbortSignal.timeout(after) }),
  (line, after) => setTimeout(after, start(line, policy)).then((child) => child.stop()),
];

export default load(
  'Stop 1,000 trees at random moments, some as they fork, with no survivor',
  1000,
  async (count) => {
    const aCase = fc.tuple(
      fc.constantFrom(...SHAPES),
      fc.constantFrom(...STOPS),
      fc.integer({ min: 1, max: 80 }),
    );
    const cases = fc.sample(aCase, { seed: 1, numRuns: count, unbiased: true }).values();
    const work = async (): Promise<void> => {
      for (const [shape, stop, after] of cases) {
        const { sleep, related } = sleepersOf();
        await stop(shape(sleep), after);
        const survivors = related();
        await Promise.all(survivors.map(killOwn));
        deepEqual(survivors, [], `Processes of "${shape(sleep)}" outlived a stop after ${after} ms`);
      }
    };
    await Promise.all(Array.from({ length: AT_ONCE }, work));
    return `${count} trees, no survivor`;
  },
);
