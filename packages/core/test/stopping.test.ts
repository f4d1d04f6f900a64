import { readFileSync, symlinkSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { spawn, spawnAndWait } from '@brood/core';
import { describe, expect, test, vi } from 'vitest';
import { isAlive, until } from '../../../test-support/processes.ts';
import { runProgram, writeProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';
import { nextLines } from './support/output.ts';
import { sleepers, statusOf, TREES } from './support/trees.ts';

describe.each(['new', 'inherit'] as const)('with processGroup %s, nothing is left of', (processGroup) => {
  test.each(TREES)('%s', async (_, line, count) => {
    const { sleep, pids, number } = sleepers();
    const child = spawn(line(sleep), { processGroup, killGrace: 100 });
    await number(count);
    await child.stop();
    expect(pids()).toEqual([]);
    expect(isAlive(child.pid)).toBe(false);
  });

  test('a tree that forks as it is stopped', async () => {
    const { sleep, pids } = sleepers();
    const line = `trap '' TERM; while :; do (setsid ${sleep} &); sleep 0.002; done`;
    const child = spawn(line, { processGroup, killGrace: 30 });
    await until(() => pids().length > 3);
    await child.stop();
    expect(pids()).toEqual([]);
  });

  test('what a handler of SIGTERM starts on its way out', async () => {
    const { sleep, pids, number } = sleepers();
    const line = `trap 'trap - TERM; setsid ${sleep} & exit' TERM; ${sleep} & wait`;
    const child = spawn(line, { processGroup });
    await number(1);
    await child.stop();
    expect(pids()).toEqual([]);
  });

  test('a nested program that uses Brood, and is given no time to clean up', async () => {
    const { sleep, pids, number } = sleepers();
    const inner = writeProgram(`import { spawnAndWait } from '@brood/core';
      await spawnAndWait('(setsid ${sleep} &); ${sleep}');`);
    const child = spawn([process.execPath, inner], { processGroup, killSignal: 'SIGKILL' });
    await number(2);
    await child.stop();
    expect(pids()).toEqual([]);
  });
});

describe('the tree includes', () => {
  test('an orphan with no environment that is still in the group', async () => {
    const { sleep, pids, number } = sleepers();
    const child = spawn(`(${sleep} &); ${sleep}`, { processGroup: 'new', inheritEnv: false });
    await number(2);
    await child.stop();
    expect(pids()).toEqual([]);
  });

  test('a daemon whose marker comes after a large environment', async () => {
    const { sleep, pids, number } = sleepers();
    const env = Object.fromEntries(['A', 'B', 'C'].map((name) => [name, 'x'.repeat(100_000)]));
    const child = spawn(['setsid', '--fork', '--wait', 'sh', '-c', `(setsid ${sleep} &); ${sleep}`], { env });
    await number(2);
    await child.stop();
    expect(pids()).toEqual([]);
  });

  test('a process whose name looks like the fields that follow it', async () => {
    const program = scratch()('x) Z 1 1\n) Z');
    symlinkSync('/bin/sleep', program);
    const child = spawn(['sh', '-c', 'env -i setsid "$0" 300 & echo $!; wait', program], { stdout: 'pipe' });
    const pid = Number(await nextLines(child.stdout));
    await until(() => readFileSync(`/proc/${pid}/comm`, 'utf8').startsWith('x)'));
    await child.stop();
    expect(isAlive(pid)).toBe(false);
    await text(child.stdout);
  });

  test('a process that is newer than the search for another tree', async () => {
    const { sleep, pids } = sleepers();
    await spawn(['sleep', '300']).stop();
    const child = spawn(`env -i setsid ${sleep} & wait`);
    // Without yielding, so that both stops fall in one turn of the event loop.
    while (pids().length === 0);
    await child.stop();
    expect(pids()).toEqual([]);
  });

  test('a process in the group that keeps moving to a new pid', async () => {
    const path = scratch({ hop: '[ -e hop ] && { sh hop & }' });
    const options = { cwd: path(), processGroup: 'new', killGrace: 300, stdout: 'pipe' } as const;
    const child = spawn(`(trap '' TERM; sh hop); echo ready; exec sleep 300`, options);
    await nextLines(child.stdout);
    await child.stop();
    // The pipe ends only when the last process that has it is gone.
    expect(await text(child.stdout)).toBe('');
  });

  test('a process in the group that every reading of /proc misses', async () => {
    const { sleep, pids, number } = sleepers();
    const child = spawn(`(trap '' TERM; ${sleep}) & wait`, { processGroup: 'new' });
    await number(1);
    const fs = process.getBuiltinModule('node:fs');
    const [missed] = pids();
    const listing = fs.readdirSync('/proc').filter((name) => Number(name) !== missed);
    const reading = vi.spyOn(fs, 'readdirSync').mockReturnValue(listing);
    await child.stop().finally(() => reading.mockRestore());
    await number(0);
  });
});

describe('stopping leaves alone', () => {
  test.each(['new', 'inherit'] as const)('another command, with processGroup %s', async (processGroup) => {
    const [stopped, other] = [sleepers(), sleepers()];
    await using bystander = spawn(`(setsid ${other.sleep} &); ${other.sleep}`, { processGroup });
    await other.number(2);
    const result = await spawnAndWait(`${stopped.sleep} & wait`, { processGroup, timeout: 50 });
    expect(result.timedOut).toBe(true);
    expect(bystander.running).toBe(true);
    expect(other.pids()).toHaveLength(2);
  });

  test('the daemons of a command that ended by itself', async () => {
    const { sleep, pids, number } = sleepers();
    const child = spawn(`${sleep} & (setsid ${sleep} &)`, { stdout: 'ignore', stderr: 'ignore' });
    await child.wait();
    await number(2);
    child.kill();
    await child.stop();
    expect(pids()).toHaveLength(2);
  });

  test('what the child started, with killTree: false', async () => {
    const { sleep, pids, number } = sleepers();
    const child = spawn(`${sleep} & wait`, { killTree: false });
    await number(1);
    expect(await child.stop()).toMatchObject({ signal: 'SIGTERM' });
    expect(pids()).toHaveLength(1);
  });

  test('a pid that may have been reused', async () => {
    const child = spawn(['true']);
    await child.wait();
    using kill = vi.spyOn(process, 'kill');
    child.kill('SIGKILL');
    await child.stop();
    expect(kill).not.toHaveBeenCalled();
  });

  test("the commands of a member's cleanup", async () => {
    const line = `trap 'sleep 0.2 && echo cleaned; exit' TERM; echo ready; while :; do sleep 1 & wait; done`;
    const child = spawn(line, { stdout: 'pipe', killGrace: 30_000 });
    await nextLines(child.stdout);
    await child.stop();
    expect(await text(child.stdout)).toBe('cleaned\n');
  });
});

describe('a stop', () => {
  test('sends killSignal, once', async () => {
    const script = `let count = 0;
      process.on('SIGUSR2', () => count++ || setTimeout(() => process.exit(count), 200));
      setInterval(() => {}, 1000); console.log('ready')`;
    const options = { stdout: 'pipe', killSignal: 'SIGUSR2', killGrace: 30_000 } as const;
    const child = spawn([process.execPath, '-e', script], options);
    await nextLines(child.stdout);
    const results = await Promise.all([child.stop(), child.stop()]);
    expect(results).toMatchObject([{ exitCode: 1, timedOut: false, aborted: false }, { exitCode: 1 }]);
  });

  test('sends SIGKILL only after killGrace', async () => {
    const { sleep, number } = sleepers();
    const child = spawn(`trap '' TERM; ${sleep}`, { killGrace: 200 });
    await number(1);
    const began = performance.now();
    expect(await child.stop()).toMatchObject({ signal: 'SIGKILL' });
    expect(performance.now() - began).toBeGreaterThanOrEqual(200);
  });

  test('wakes a suspended child, so that it can clean up', async () => {
    const child = spawn(`trap 'exit 3' TERM; kill -STOP $$; sleep 300`, { killGrace: 30_000 });
    await until(() => statusOf(child.pid).state === 'T');
    expect(await child.stop()).toMatchObject({ exitCode: 3 });
  });

  test('works straight after the start', async () => {
    expect(await spawn(['sleep', 300]).stop()).toMatchObject({ signal: 'SIGTERM' });
  });

  test('of many trees shares its readings of the process table', async () => {
    const { sleep, pids, number } = sleepers();
    const children = Array.from({ length: 100 }, () => spawn(`${sleep} & wait`));
    await number(100);
    using opened = vi.spyOn(process.getBuiltinModule('node:fs'), 'openSync');
    await Promise.all(children.map((child) => child.stop()));
    // Each reading looks at every process once, init among them.
    const readings = opened.mock.calls.filter(([file]) => file === '/proc/1/stat').length;
    expect(readings).toBeGreaterThan(0);
    expect(readings).toBeLessThan(50);
    expect(pids()).toEqual([]);
  });

  test('finds a daemon though this process has no descriptor to spare', async () => {
    const { sleep, pids } = sleepers();
    const { stdout } = await runProgram(`
      import { openSync } from 'node:fs';
      import { spawn, spawnAndWait } from '@brood/core';
      await spawnAndWait(['prlimit', '--nofile=64', '--pid', process.pid]);
      const daemonIsUp = new Promise((resolve) => process.on('SIGUSR2', resolve));
      const child = spawn("setsid --fork sh -c 'kill -USR2 " + process.pid + "; exec ${sleep}'; ${sleep}", { stdout: 'ignore', stderr: 'ignore' });
      await daemonIsUp;
      const exhaust = () => { try { for (;;) openSync('/dev/null'); } catch {} };
      exhaust();
      console.log((await child.stop()).signal);
    `);
    expect(stdout).toBe('SIGTERM\n');
    expect(pids()).toEqual([]);
  });
});

describe('kill()', () => {
  test('signals the whole tree, by default with killSignal', async () => {
    const { sleep, number } = sleepers();
    const child = spawn(`(setsid ${sleep} &); ${sleep}`, { killSignal: 'SIGHUP' });
    await number(2);
    child.kill();
    expect(await child.wait()).toMatchObject({ signal: 'SIGHUP', timedOut: false, aborted: false });
    await number(0);
  });

  test('can suspend and continue the tree', async () => {
    const { sleep, pids, number } = sleepers();
    await using child = spawn(`${sleep} & wait`);
    await number(1);
    const states = () => [child.pid, ...pids()].map((pid) => statusOf(pid).state).join('');
    child.kill('SIGSTOP');
    await until(() => states() === 'TT');
    child.kill('SIGCONT');
    await until(() => states() === 'SS');
    expect(child.running).toBe(true);
  });

  test('refuses what is not a signal', async () => {
    await using child = spawn(['sleep', 300]);
    expect(() => child.kill('TERM')).toThrow(/must be a signal's name.*Did you mean 'SIGTERM'/);
  });
});
