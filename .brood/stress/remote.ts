import { deepEqual, equal } from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import type { RunResult } from '@brood/runner';
import { type RemoteRunner, ssh } from '@brood/runner/remote';
import fc from 'fast-check';
import { holdsWithin, killOwn } from '../../test-support/processes.ts';
import { allPids, commandOf, readProc, sleepersOf } from '../../test-support/sleepers.ts';
import { SSH_PACKAGES, startSshd } from '../../test-support/sshd.ts';
import { load } from '../.lib/stress.ts';
import { needPrograms } from '../.lib/system-packages.ts';

const SHAPES: readonly ((sleep: string) => string)[] = [
  (sleep) => `${sleep} & ${sleep} & wait`,
  (sleep) => `trap '' TERM; ${sleep} & wait`,
  (sleep) => `(setsid ${sleep} &); ${sleep}`,
  (sleep) => `trap '' TERM; for i in 1 2 3 4 5; do (setsid ${sleep} &); sleep 0.05; done; ${sleep}`,
  (sleep) => `trap '(setsid ${sleep} &); ${sleep} & exit' TERM; ${sleep} & wait`,
];

type Stop = (far: RemoteRunner<false>, line: string, after: number) => Promise<RunResult>;

/** The first two count from the call, and so often come while it is on its way. The others wait for the command. */
const STOPS: readonly Stop[] = [
  (far, line, timeout) => far.runWithCapture(line, { timeout }),
  (far, line, after) => far.runWithCapture(line, { signal: AbortSignal.timeout(after) }),
  async (far, line, after) => {
    const child = far.start(`echo up; ${line}`, { ready: 'up', readyTimeout: 0 });
    return (await setTimeout(after, await child.ready().then(() => child))).stop();
  },
];

const dispose: Stop = async (far, line, after) => {
  const child = far.start(`echo up; ${line}`, { ready: 'up', readyTimeout: 0 });
  await child.ready().then(() => setTimeout(after));
  await far[Symbol.asyncDispose]();
  return child.wait();
};

export default load(
  'Stop the commands of 100 ssh runners at random moments, with no survivor',
  100,
  async (count) => {
    await needPrograms(SSH_PACKAGES);
    await using server = await startSshd();
    const aShape = fc.constantFrom(...SHAPES);
    const aDelay = fc.integer({ min: 1, max: 600 });
    const aPlan = fc.tuple(
      fc.tuple(aShape, fc.constantFrom(...STOPS), aDelay),
      fc.tuple(aShape, fc.constant(dispose), aDelay),
    );
    // Both ends of every link share this machine's few cores.
    const settings = {
      sshArgs: server.args,
      killGrace: 50,
      linkTimeout: 120_000,
      throwOnError: false,
    } as const;
    const work = async (
      plan: readonly (readonly [(sleep: string) => string, Stop, number])[],
    ): Promise<void> => {
      await using far = ssh('far', settings);
      equal(await far.capture(['echo', 'hello'], { throwOnError: true }), 'hello\n');
      for (const [shape, stop, after] of plan) {
        const { sleep, related } = sleepersOf();
        const { error } = await stop(far, shape(sleep), after);
        const survivors = related();
        await Promise.all(survivors.map(killOwn));
        deepEqual(survivors, [], `Processes of "${shape(sleep)}" outlived a stop after ${after} ms`);
        if (error?.code === 'BROOD_CONNECTION') throw error;
      }
    };
    await Promise.all(fc.sample(aPlan, { seed: 1, numRuns: count, unbiased: true }).map(work));
    const isLeft = (pid: number): boolean =>
      /brood-(?:ssh|far-guardian|command)\b/.test(commandOf(pid)) &&
      (commandOf(pid) + readProc(pid, 'environ')).includes(server.home);
    await holdsWithin(10_000, () => !allPids().some(isLeft));
    deepEqual(allPids().filter(isLeft).map(commandOf), [], "Brood's own processes outlived their runners");
    return `${count} runners at once, ${2 * count} stops, no survivor`;
  },
);
