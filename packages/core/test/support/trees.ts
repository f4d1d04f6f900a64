import { constants } from 'node:os';
import { onTestFinished } from 'vitest';
import { killOwn, until } from '../../../../test-support/processes.ts';
import { allPids, commandOf, readProc, sleepersOf } from '../../../../test-support/sleepers.ts';

/** A `sleep` command whose processes can be counted. Those that are left are killed when the test ends. */
export function sleepers() {
  const { sleep, pids } = sleepersOf();
  onTestFinished(async () => void (await Promise.all(pids().map(killOwn))));
  return {
    sleep,
    pids,
    /** Waits until there are exactly this many. */
    number: (wanted: number) => until(() => pids().length === wanted),
  };
}

export function statusOf(pid: number) {
  const [state, parent, group, session] = readProc(pid, 'stat')
    .replace(/^.*\) /s, '')
    .split(' ');
  return { state, parent: Number(parent), group: Number(group), session: Number(session) };
}

export function ignores(pid: number, signal: NodeJS.Signals) {
  const mask = /SigIgn:\s*(\w+)/.exec(readProc(pid, 'status'))?.[1] ?? '0';
  return ((BigInt(`0x${mask}`) >> BigInt(constants.signals[signal] - 1)) & 1n) === 1n;
}

/** The guardian, or the witness, that a process has started. */
export function attendantOf(parent: number, name = 'brood-guardian') {
  return allPids().find((pid) => statusOf(pid).parent === parent && commandOf(pid).endsWith(`\0${name}\0`));
}

/** Shell lines by what makes them hard to stop, with the number of times that each runs `sleep`. */
export const TREES: [name: string, line: (sleep: string) => string, count: number][] = [
  ['background children', (sleep) => `${sleep} & ${sleep} & wait`, 2],
  ['a tree that ignores SIGTERM', (sleep) => `trap '' TERM; ${sleep} & wait`, 1],
  ['a grandchild that alone ignores SIGTERM', (sleep) => `(trap '' TERM; ${sleep}) & wait`, 1],
  ['a daemon', (sleep) => `(setsid ${sleep} &); ${sleep}`, 2],
  ['a daemon that ignores SIGTERM', (sleep) => `(trap '' TERM; setsid ${sleep} &); ${sleep}`, 2],
  ['a child with its own session and no environment', (sleep) => `env -i setsid ${sleep} & wait`, 1],
  [
    "a daemon's orphan with no environment",
    (sleep) => `(setsid sh -c '(env -i ${sleep} &); ${sleep}' &); ${sleep}`,
    3,
  ],
  ['jobs in groups of their own', (sleep) => `bash -c 'set -m; ${sleep} & ${sleep} & wait' 2>/dev/null`, 2],
  ['a root that has stopped itself', (sleep) => `${sleep} & kill -STOP $$`, 1],
];
