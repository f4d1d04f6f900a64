import type { ChildProcess } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { isMainThread } from 'node:worker_threads';
import { showWord } from '@brood/core/internal';
import { runningFakes } from '../engine/fake-process.ts';
import type { Leak, Watch } from './leak.ts';
import { type Entry, entriesSince, listPids, wordsOf } from './process-list.ts';

const fs = process.getBuiltinModule('node:fs');

/** Descendants inherit this variable, which gives away those that have lost their parent. */
const MARKER_VARIABLE = 'BROOD_LEAK_CHECK';
const GUARDIANS = ['brood-guardian', 'brood-witness'];

export function watchProcesses(): Watch {
  // Under Wine there is a /proc, but its numbers are not those of Windows.
  const real =
    process.platform !== 'win32' && fs.existsSync('/proc/self/stat')
      ? watchProcessTable()
      : watchOwnChildren();
  const before = new Set(runningFakes);
  const fakes = (): Leak[] =>
    [...runningFakes].flatMap((call) =>
      before.has(call) ? [] : { kind: 'process', description: `fake process: ${call.line}` },
    );
  return { ...real, find: () => [...real.find(), ...fakes()] };
}

function watchProcessTable(): Watch {
  const marker = `{${randomUUID()}}`;
  const { env } = process;
  env[MARKER_VARIABLE] = (env[MARKER_VARIABLE] ?? '') + marker;
  const before = new Set(listPids());
  // A Worker has its own environment, but shares its children with the other threads.
  const isOurs = ({ parent, environment }: Entry): boolean =>
    (isMainThread && parent === process.pid) || environment.includes(marker);
  return {
    find() {
      const fresh = entriesSince(before);
      const found = new Set(fresh.filter(isOurs));
      const leaks: Leak[] = [];
      for (const { pid } of found) {
        const words = wordsOf(pid);
        if (GUARDIANS.includes(words.at(-1) as string)) continue;
        leaks.push(leakOf(pid, words));
        for (const entry of fresh) if (entry.parent === pid) found.add(entry);
      }
      return leaks;
    },
    stop() {
      const others = env[MARKER_VARIABLE]?.replace(marker, '');
      if (others) env[MARKER_VARIABLE] = others;
      else delete env[MARKER_VARIABLE];
    },
  };
}

/** What the native engine on Windows tells of each process. */
interface Started {
  readonly pid: number;
  readonly words: readonly string[];
  isRunning(): boolean;
}

/** With no /proc, only direct children can be seen, as `node:child_process` or Brood's engine announces them. */
function watchOwnChildren(): Watch {
  const children: ChildProcess[] = [];
  const started: Started[] = [];
  const note = (message: unknown): void => void children.push((message as { process: ChildProcess }).process);
  const noteStarted = (message: unknown): void => void started.push(message as Started);
  subscribe('child_process', note);
  subscribe('brood:started', noteStarted);
  return {
    find: () => [
      ...children.flatMap(({ pid, exitCode, signalCode, spawnargs }) =>
        pid && exitCode === null && signalCode === null && !GUARDIANS.includes(spawnargs.at(-1) as string)
          ? leakOf(pid, spawnargs)
          : [],
      ),
      ...started.flatMap(({ pid, words, isRunning }) => (isRunning() ? leakOf(pid, words) : [])),
    ],
    stop() {
      unsubscribe('child_process', note);
      unsubscribe('brood:started', noteStarted);
    },
  };
}

function leakOf(pid: number, words: readonly string[]): Leak {
  return {
    kind: 'process',
    pid,
    description: `process ${pid}: ${words.map(showWord).join(' ').slice(0, 200)}`,
  };
}
