import { getEventListeners } from 'node:events';
import { existsSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { spawn, spawnAndWait } from '@brood/core';
import { describe, expect, test, vi } from 'vitest';
import { isAlive, rejection, until } from '../../../test-support/processes.ts';
import { runProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';
import { nextLines } from './support/output.ts';
import { sleepers, TREES } from './support/trees.ts';

/** Holds the deadlines back, so that a test can let them pass once its child is ready. */
function heldClock() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  return { advance: (time: number) => vi.advanceTimersByTime(time), [Symbol.dispose]: vi.useRealTimers };
}

describe('a timeout', () => {
  test('stops the command, and not before its time', async () => {
    const result = await spawnAndWait(['sleep', 300], { timeout: 100 });
    expect(result).toMatchObject({ timedOut: true, aborted: false, ok: false, signal: 'SIGTERM' });
    expect(result.elapsed).toBeGreaterThanOrEqual(100);
  });

  test('counts from the start of the command, though this process was busy before it', async () => {
    for (const until = performance.now() + 150; performance.now() < until; );
    expect((await spawnAndWait(['sleep', 300], { timeout: 100 })).elapsed).toBeGreaterThanOrEqual(100);
  });

  test.each(TREES)('leaves nothing of %s', async (_, line, count) => {
    using clock = heldClock();
    const { sleep, pids, number } = sleepers();
    const ending = spawnAndWait(line(sleep), { timeout: 1000, killGrace: 50 });
    await number(count);
    clock.advance(1000);
    expect(await ending).toMatchObject({ timedOut: true });
    expect(pids()).toEqual([]);
  });

  test('stands though the child then exits 0', async () => {
    using clock = heldClock();
    const { sleep, number } = sleepers();
    const ending = spawnAndWait(`trap 'exit 0' TERM; ${sleep} & wait`, { timeout: 1000 });
    await number(1);
    clock.advance(1000);
    expect(await ending).toMatchObject({ exitCode: 0, timedOut: true, ok: false });
  });

  test.each([0, Infinity, 2 ** 31, 30 * 24 * 3600 * 1000])('of %d does not fire at once', async (timeout) => {
    expect(await spawnAndWait(['sleep', 0.05], { timeout })).toMatchObject({ ok: true });
  });

  test('of 30 days fires after 30 days', async () => {
    using clock = heldClock();
    const timeout = 30 * 24 * 3600 * 1000;
    const child = spawn(['sleep', 300], { timeout });
    clock.advance(timeout - 1);
    await setTimeout(30);
    expect(child.running).toBe(true);
    clock.advance(1);
    expect(await child.wait()).toMatchObject({ timedOut: true });
  });

  test.each([{}, { stdout: 'pipe' }])(
    'spares a child that ended while this process was busy: %j',
    async (streams) => {
      const child = spawn(['true'], { timeout: 20, ...streams });
      for (const until = performance.now() + 40; isAlive(child.pid) || performance.now() < until; );
      expect(await child.wait()).toMatchObject({ ok: true, timedOut: false });
    },
  );

  test('does not keep this process alive once the command has ended or failed to start', async () => {
    const { stdout } = await runProgram(`import { spawnAndWait } from '@brood/core';
      await spawnAndWait(['true'], { timeout: 1e7 });
      await spawnAndWait(['no-such-program'], { timeout: 1e7 }).catch((error) => console.log(error.name));`);
    expect(stdout).toBe('SpawnError\n');
  });
});

describe('timeout steps', () => {
  const reporter = `trap 'echo usr1' USR1; trap 'echo usr2' USR2; echo ready; while :; do read -r line; done`;

  test('run in order of time, and SIGKILL follows the last', async () => {
    using clock = heldClock();
    const timeout = [
      { after: 2000, action: 'SIGUSR2' },
      { after: 1000, action: 'SIGUSR1' },
    ] as const;
    const child = spawn(reporter, { stdin: 'pipe', stdout: 'pipe', timeout, killGrace: 500 });
    await nextLines(child.stdout);
    clock.advance(1000);
    expect(await nextLines(child.stdout)).toEqual(['usr1']);
    clock.advance(1000);
    expect(await nextLines(child.stdout)).toEqual(['usr2']);
    expect(await child.wait()).toMatchObject({ timedOut: true, signal: 'SIGKILL' });
  });

  test('give a function the child, which it may end in its own way', async () => {
    const timeout = [{ after: 10, action: (child) => child.stdin.end() }];
    const child = spawn(['cat'], { stdin: 'pipe', timeout, killGrace: 30_000 });
    expect(await child.wait()).toMatchObject({ exitCode: 0, timedOut: true, ok: false });
  });

  test('do not time a command out by only looking at it', async () => {
    const action = vi.fn();
    const child = spawn(['cat'], {
      stdin: 'pipe',
      timeout: [
        { after: 1, action },
        { after: 1e6, action: 'SIGKILL' },
      ],
    });
    await until(() => action.mock.calls.length);
    child.stdin.end();
    expect(await child.wait()).toMatchObject({ ok: true });
    expect(action).toHaveBeenCalledExactlyOnceWith(child);
  });

  test("time it out when an early step's function signals it", async () => {
    const timeout = [
      { after: 1, action: (child) => child.kill('SIGHUP') },
      { after: 1e6, action: 'SIGKILL' },
    ];
    expect(await spawnAndWait(['sleep', 300], { timeout })).toMatchObject({
      timedOut: true,
      signal: 'SIGHUP',
    });
  });

  test('go on for the rest of the tree after an early step has ended its root', async () => {
    using clock = heldClock();
    const { sleep, pids, number } = sleepers();
    const timeout = [
      { after: 1000, action: 'SIGTERM' },
      { after: 2000, action: 'SIGKILL' },
    ] as const;
    const child = spawn(`(trap '' TERM; ${sleep}) & wait`, { timeout, killGrace: 1e6 });
    await number(1);
    clock.advance(1000);
    await until(() => !child.running);
    clock.advance(1000);
    expect(await child.wait()).toMatchObject({ timedOut: true, signal: 'SIGTERM' });
    expect(pids()).toEqual([]);
  });

  const error = new Error('mine');
  const throwing = () => {
    throw error;
  };
  test.each([
    ['throws', [{ after: 1000, action: throwing }]],
    ['rejects', [{ after: 1000, action: () => Promise.reject(error) }]],
    [
      'throws, and is not the last',
      [
        { after: 1000, action: throwing },
        { after: 1e6, action: 'SIGTERM' },
      ],
    ],
  ])('kill the tree and reject when a function %s', async (_, timeout) => {
    using clock = heldClock();
    const { sleep, pids, number } = sleepers();
    const ending = spawnAndWait(`trap '' TERM; ${sleep} & wait`, { timeout, killGrace: 1e6 });
    await number(1);
    clock.advance(1000);
    expect(await rejection(ending)).toBe(error);
    expect(pids()).toEqual([]);
  });

  test('warn of a function that rejects after the command has ended', async () => {
    using warning = vi.spyOn(process, 'emitWarning').mockReturnValue();
    const action = (child) => child.stop().then(throwing);
    await spawnAndWait(['sleep', 300], {
      timeout: [
        { after: 1, action },
        { after: 1e6, action },
      ],
    });
    expect(await until(() => warning.mock.lastCall)).toEqual([
      expect.stringMatching(/step.*mine/),
      'BroodWarning',
    ]);
  });
});

describe('an AbortSignal', () => {
  test('stops the tree', async () => {
    const { sleep, pids, number } = sleepers();
    const controller = new AbortController();
    const ending = spawnAndWait(`(setsid ${sleep} &); ${sleep}`, { signal: controller.signal });
    await number(2);
    controller.abort();
    expect(await ending).toMatchObject({ aborted: true, timedOut: false, ok: false, signal: 'SIGTERM' });
    expect(pids()).toEqual([]);
  });

  test('that has already aborted starts nothing and opens no file', async () => {
    const file = scratch()('output');
    const result = await spawnAndWait('echo ran', { signal: AbortSignal.abort(), stdout: { file } });
    expect(result).toMatchObject({ aborted: true, ok: false, pid: undefined, exitCode: null });
    expect(existsSync(file)).toBe(false);
  });

  test('is shared by many commands through one listener, which goes with the last', async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const endings = Array.from({ length: 20 }, () => spawnAndWait(['sleep', 300], { signal }));
    await spawnAndWait(['true'], { signal });
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    controller.abort();
    expect((await Promise.all(endings)).filter((result) => result.aborted)).toHaveLength(20);
    expect(getEventListeners(signal, 'abort')).toHaveLength(0);
  });

  test('stops the command though an earlier listener hides the event', async () => {
    const controller = new AbortController();
    controller.signal.addEventListener('abort', (event) => event.stopImmediatePropagation(), { once: true });
    const ending = spawnAndWait(['sleep', 300], { signal: controller.signal });
    controller.abort();
    expect(await ending).toMatchObject({ aborted: true });
  });

  test('loses to a timeout that came first', async () => {
    const controller = new AbortController();
    const timeout = [{ after: 1, action: () => queueMicrotask(() => controller.abort()) }];
    const result = await spawnAndWait(['sleep', 300], { timeout, signal: controller.signal, killGrace: 20 });
    expect(result).toMatchObject({ timedOut: true, aborted: false });
  });
});
