import { execFileSync, spawn as nodeSpawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { OptionError, spawn, spawnAndWait } from '@brood/core';
import { LeakError, trackLeaks } from '@brood/testing';
import { expect, test } from 'vitest';
import { isAlive, killOwn, rejection } from '../../../test-support/processes.ts';
import { runProgram } from '../../../test-support/program.ts';

const found = async (tracker) => (await rejection(tracker.check())).leaks;

test('commands that have ended leave nothing', async () => {
  const tracker = trackLeaks();
  await spawnAndWait(['true']);
  await spawnAndWait('sleep 30 & wait', { timeout: 20 });
  await expect(tracker.check()).resolves.toBeUndefined();
});

test('a running child and what it started are reported, and left running', async () => {
  const tracker = trackLeaks({ grace: 0, ignore: ['descriptor'] });
  await using child = spawn('env -i sleep 30 & echo $!; wait', { stdout: 'pipe' });
  const [line] = await once(child.stdout, 'data');
  const error = await rejection(tracker.check());
  expect(error).toBeInstanceOf(LeakError);
  expect(error.code).toBe('BROOD_LEAK');
  expect(error.stack).toContain('leaks.test.ts');
  expect(error.leaks.map(({ pid }) => pid)).toEqual([child.pid, Number(line)]);
  expect(child.running).toBe(true);
});

test('a daemon is found, also in the moment when it executes its program', async () => {
  for (let round = 0; round < 40; round++) {
    const tracker = trackLeaks({ grace: 0, ignore: ['descriptor'] });
    const pid = Number(execFileSync('sh', ['-c', 'exec 3>&1 >&- 2>&-; setsid sleep 30 3>&- & echo $! >&3']));
    const leaks = await found(tracker).finally(() => killOwn(pid));
    expect(leaks.map((leak) => leak.pid)).toEqual([pid]);
  }
});

test('a zombie is no leak', async () => {
  const tracker = trackLeaks({ grace: 0, ignore: ['descriptor'] });
  const child = nodeSpawn('true', { stdio: 'ignore' });
  // It cannot be reaped while this loop holds the thread.
  while (isAlive(child.pid));
  await expect(tracker.check()).resolves.toBeUndefined();
  await once(child, 'exit');
});

test('what was there before is no leak', async () => {
  await using _child = spawn(['sleep', '30'], { stdout: 'pipe', timeout: 30_000 });
  await expect(trackLeaks({ grace: 0 }).check()).resolves.toBeUndefined();
});

test('what is already ending gets the grace period', async () => {
  const tracker = trackLeaks({ grace: 30_000 });
  const child = spawn(['sleep', '0.2']);
  await tracker.check();
  expect(isAlive(child.pid)).toBe(false);
});

test.each([import.meta.filename, '/dev/null'])('a descriptor for %s is named', async (file) => {
  await spawnAndWait(['true']);
  const tracker = trackLeaks({ grace: 0 });
  const fd = openSync(file, 'r');
  const leaks = await found(tracker).finally(() => closeSync(fd));
  expect(leaks).toEqual([{ kind: 'descriptor', description: `descriptor ${fd}: ${file}` }]);
});

test('timers are reported with the line that set them, unless they keep nothing alive', async () => {
  const tracker = trackLeaks({ grace: 30_000 });
  const abort = new AbortController();
  const timers = [setTimeout(() => {}, 20_000), setInterval(() => {}, 7), setTimeout(() => {}, 9000).unref()];
  const sleeping = sleep(21_000, null, { signal: abort.signal }).catch(() => {});
  const leaks = await found(tracker);
  for (const timer of timers) clearTimeout(timer);
  abort.abort();
  await sleeping;
  expect(leaks.map(({ description }) => description)).toEqual([
    expect.stringMatching(/^timer of 20000 ms, set at .*leaks\.test\.ts/),
    expect.stringMatching(/^interval of 7 ms, set at .*leaks\.test\.ts/),
    expect.stringMatching(/^timer of 21000 ms, set at .*leaks\.test\.ts/),
  ]);
});

test('listeners are watched on the standard streams and on given emitters', async () => {
  const [emitter, { signal }] = [new EventEmitter(), new AbortController()];
  const forgotten = () => {};
  emitter.on('tick', forgotten);
  const tracker = trackLeaks({ grace: 0, emitters: [emitter, signal] });
  process.stdout.on('drain', forgotten);
  emitter.on('tick', forgotten);
  signal.addEventListener('abort', forgotten);
  const leaks = await found(tracker).finally(() => process.stdout.off('drain', forgotten));
  expect(leaks.map(({ description }) => description)).toEqual([
    "listener forgotten for 'drain' on process.stdout",
    "listener forgotten for 'tick' on EventEmitter",
    "listener forgotten for 'abort' on AbortSignal",
  ]);
});

test('`await using` checks, and the environment is put back', async () => {
  const before = { ...process.env };
  const emitter = new EventEmitter();
  const leak = async () => {
    await using _tracker = trackLeaks({ grace: 0, emitters: [emitter] });
    emitter.on('tick', () => {});
  };
  await expect(leak()).rejects.toThrow(LeakError);
  expect({ ...process.env }).toEqual(before);
});

test("the first command of a process, which starts Brood's guardian, is no leak", async () => {
  const ended = await runProgram(
    `import { spawn } from '@brood/core';
     import { trackLeaks } from '@brood/testing';
     const tracker = trackLeaks();
     const child = spawn(['cat'], { stdin: 'pipe', stdout: 'pipe' });
     child.stdin.end();
     await child.wait();
     await tracker.check();`,
    { stdio: ['ignore', 'ignore', 'inherit'] },
  );
  expect(ended.exitCode).toBe(0);
});

test('in a Worker it refuses to judge descriptors, and still finds processes', async () => {
  const { stdout } = await runProgram(`
    import { isMainThread, Worker } from 'node:worker_threads';
    import { spawn } from '@brood/core';
    import { trackLeaks } from '@brood/testing';
    if (isMainThread) new Worker(new URL(import.meta.url));
    else {
      try { trackLeaks(); } catch (error) { console.log(error.name); }
      const tracker = trackLeaks({ grace: 0, ignore: ['descriptor'] });
      const child = spawn(['sleep', '30']);
      await tracker.check().catch((error) => console.log(error.leaks[0].pid === child.pid));
      await child.stop();
    }`);
  expect(stdout).toBe('OptionError\ntrue\n');
});

test.each([
  [{ ignore: ['timers'] }, "Did you mean 'timer'?"],
  [{ grace: -1 }, 'Option grace must be'],
  [{ emitters: [{}] }, 'Option emitters[0] must be an EventEmitter or an AbortSignal'],
])('%j is refused', (options, message) => {
  expect(() => trackLeaks(options)).toThrow(OptionError);
  expect(() => trackLeaks(options)).toThrow(message);
});
