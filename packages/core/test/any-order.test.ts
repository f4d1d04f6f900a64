import { getEventListeners } from 'node:events';
import { text } from 'node:stream/consumers';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { spawn } from '@brood/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isAlive } from '../../../test-support/processes.ts';
import { sleepers } from './support/trees.ts';

// Each ends by itself when its input does, and first ends what it started.
const untilInputEnds = (start: string) => `${start} & read -r line; kill -KILL $!; wait`;
const LINES = [
  () => 'exec cat',
  (sleep) => untilInputEnds(sleep),
  (sleep) => `trap '' TERM; ${untilInputEnds(`setsid ${sleep}`)}`,
  (sleep) => `trap 'exit 0' TERM; ${untilInputEnds(`setsid ${sleep}`)}`,
];
const PAUSES = {
  none: undefined,
  turn: setImmediate,
  short: () => setTimeout(2),
  long: () => setTimeout(15),
};
const EVENTS = ['kill', 'abort', 'stop', 'exit', 'wait'];

const step = fc.record({ after: fc.nat(30), action: fc.constantFrom('SIGTERM', 'SIGKILL', () => {}) });
const event = fc.tuple(fc.constantFrom(...Object.keys(PAUSES)), fc.constantFrom(...EVENTS));
const scenario = fc.record({
  line: fc.nat(LINES.length - 1),
  processGroup: fc.constantFrom('new', 'inherit'),
  timeout: fc.option(fc.oneof(fc.integer({ min: 1, max: 30 }), fc.array(step, { maxLength: 3 })), {
    nil: undefined,
  }),
  events: fc.array(event, { maxLength: 5 }),
});

test('any order of kill, abort, timeout and exit settles once, and leaves nothing', async () => {
  const endings = new Set();
  const property = fc.asyncProperty(scenario, async ({ line, events, ...options }) => {
    const { sleep, pids } = sleepers();
    const controller = new AbortController();
    const { signal } = controller;
    const streams = { stdin: 'pipe', stdout: 'pipe', stderr: 'ignore' } as const;
    const child = spawn(LINES[line](sleep), { ...options, ...streams, signal, killGrace: 20 });
    const settling = [child.wait()];
    const inTime = [];
    const act = {
      kill: () => child.kill(),
      abort: () => controller.abort(),
      stop: () => settling.push(child.stop()),
      exit: () => child.stdin.end(),
      wait: () => settling.push(child.wait({ timeout: 1e6 })),
    };
    for (const [pause, name] of events) {
      if (PAUSES[pause]) await PAUSES[pause]();
      if (child.running) inTime.push(name);
      act[name]();
    }
    child.stdin.end();

    const [result, ...others] = await Promise.all(settling);
    for (const other of [...others, child.result, await child.stop()]) expect(other).toBe(result);
    expect([result.exitCode, result.signal].filter((status) => status === null)).toHaveLength(1);
    expect(result.ok).toBe(result.exitCode === 0 && !result.timedOut && !result.aborted);
    const firstCause = inTime.find((name) => name === 'abort' || name === 'stop');
    if (result.timedOut) expect([options.timeout !== undefined, result.aborted]).toEqual([true, false]);
    else if (firstCause) expect(result.aborted).toBe(firstCause === 'abort');
    endings.add(result.timedOut ? 'timeout' : (firstCause ?? (result.signal ? 'kill' : 'exit')));

    expect([isAlive(child.pid), getEventListeners(signal, 'abort')]).toEqual([false, []]);
    // A bare kill() is one signal, and promises nothing about those who survive it.
    const wasStopped = result.timedOut || firstCause || !events.some(([, name]) => name === 'kill');
    if (wasStopped) expect([pids(), await text(child.stdout)]).toEqual([[], '']);
    child.stdout.destroy();
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
  expect(endings).toEqual(new Set(['timeout', 'abort', 'stop', 'kill', 'exit']));
});
