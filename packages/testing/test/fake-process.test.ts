import { once } from 'node:events';
import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';
import { buffer, text } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import { engineInfo, spawn } from '@brood/core';
import { MemorySink, MonitoredPipe } from '@brood/pipe';
import { fakeCommands, trackLeaks } from '@brood/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { isAlive, rejection, until } from '../../../test-support/processes.ts';
import { runProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';

/** Starts a fake with this one reply. */
function act(reply, options?) {
  using fake = fakeCommands();
  const spy = fake.on('job', reply);
  return Object.assign(spawn('job', options), { call: spy.calls[0] });
}

function* endless() {
  for (;;) yield { stdout: 'y\n' };
}

describe('descriptors', () => {
  test('output that is never read holds the fake up, and none is lost', async () => {
    const bytes = Buffer.alloc(3_000_000, 'abcdefg');
    const child = act({ stdout: bytes }, { stdout: 'pipe' });
    expect(await child.wait({ timeout: 30 })).toBeUndefined();
    expect((await buffer(child.stdout)).equals(bytes)).toBe(true);
    expect((await child.wait()).ok).toBe(true);
  });

  test('a file is stdin', async () => {
    const child = act({}, { stdin: { file: scratch({ in: 'from a file' })('in') } });
    await child.wait();
    expect(child.call.input).toBe('from a file');
  });

  test.each(['inherit', 'ignore', 'close', { file: '/dev/zero' }])('stdin %j is empty', async (stdin) => {
    const child = act((call) => ({ exitCode: call.inputBytes.length }), { stdin });
    expect((await child.wait()).exitCode).toBe(0);
  });

  test('readInput: false ends with stdin still open', async () => {
    const child = act({ readInput: false }, { stdin: 'pipe' });
    child.stdin.write('unread');
    expect((await child.wait()).ok).toBe(true);
    expect([child.call.input, child.stdin.destroyed]).toEqual(['', true]);
  });

  test('a generator answers its input line by line', async () => {
    async function* chunks(stdin) {
      for (let line = await stdin.readLine(); line !== undefined; line = await stdin.readLine()) {
        yield { stdout: `<${line}>` };
      }
    }
    const child = act({ chunks }, { stdin: 'pipe', stdout: 'pipe' });
    child.stdin.write('one\r\ntw');
    expect(String(await once(child.stdout, 'data'))).toBe('<one>');
    child.stdin.end('o\n\nlast');
    expect(await text(child.stdout)).toBe('<two><><last>');
    await child.wait();
  });

  test('further descriptors are written, and a two-way pipe takes what we send', async () => {
    const file = scratch()('four');
    const child = act({ fds: { 3: 'three', 4: 'four' } }, { fds: { 3: 'pipe', 4: { file } } });
    child.fds[3].write('sent');
    expect(await text(child.fds[3])).toBe('three');
    await child.wait();
    expect(readFileSync(file, 'utf8')).toBe('four');
  });

  test('a descriptor that it was not given makes it fail', async () => {
    expect((await act({ fds: { 3: 'x' } }).wait()).exitCode).toBe(1);
  });

  test("it shares the position of the caller's descriptor", async () => {
    const file = scratch()('log');
    const fd = openSync(file, 'w');
    await act({ stdout: 'child ' }, { stdout: fd }).wait();
    writeSync(fd, 'parent');
    closeSync(fd);
    expect(readFileSync(file, 'utf8')).toBe('child parent');
  });

  test('the caller may close its descriptor at once, and reuse the number', async () => {
    const path = scratch();
    const fd = openSync(path('log'), 'w');
    const child = act({ stdout: 'late' }, { stdout: fd });
    closeSync(fd);
    const other = openSync(path('other'), 'w');
    await child.wait();
    closeSync(other);
    expect([other, readFileSync(path('log'), 'utf8'), readFileSync(path('other'), 'utf8')]).toEqual([
      fd,
      'late',
      '',
    ]);
  });

  test('a pipe that this same thread reads does not deadlock', async () => {
    const sink = new MemorySink();
    const pipe = new MonitoredPipe(sink);
    await act(
      { stdout: Buffer.alloc(1_000_000) },
      { stdout: engineInfo().name === 'native' ? pipe.fd : pipe },
    ).wait();
    await pipe.close();
    expect(sink.bytes.length).toBe(1_000_000);
  });

  test('inherited streams get the output, and a running fake keeps the process alive', async () => {
    const ended = await runProgram(`
      import { spawn } from '@brood/core';
      import { fakeCommands } from '@brood/testing';
      const fake = fakeCommands();
      fake.on('job', { stdout: 'o'.repeat(500_000), stderr: 'e' });
      fake.on('serve', { hang: true });
      await spawn('job').wait();
      spawn('serve', { cleanup: false });
      const server = spawn('serve');
      setTimeout(() => server.kill(), 50).unref();
      console.error((await server.wait()).signal);`);
    expect({ ...ended, stdout: ended.stdout.length }).toMatchObject({
      exitCode: 0,
      stdout: 500_000,
      stderr: 'eSIGTERM\n',
    });
  });
});

describe('time and signals', () => {
  test("delays and timeouts follow the test runner's fake timers", async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const chunks = [{ stdout: 'a' }, { delay: 60_000, stdout: 'b' }];
    const child = act({ chunks, hang: true }, { stdout: 'pipe', timeout: 3_600_000 });
    expect(String(await once(child.stdout, 'data'))).toBe('a');
    await until(() => vi.getTimerCount() === 2);
    vi.advanceTimersByTime(60_000);
    expect(String(await once(child.stdout, 'data'))).toBe('b');
    vi.advanceTimersByTime(3_600_000);
    expect(await child.wait()).toMatchObject({ timedOut: true, signal: 'SIGTERM' });
  });

  test('endless output cannot starve a timeout, and its generator is closed', async () => {
    let closed = false;
    function* chunks() {
      try {
        yield* endless();
      } finally {
        closed = true;
      }
    }
    const { timedOut } = await act({ chunks }, { stdout: 'ignore', timeout: 20 }).wait();
    expect([timedOut, closed]).toEqual([true, true]);
  });

  test('a timeout ends a reply function that never returns, and a long delay', async () => {
    for (const reply of [() => new Promise(() => {}), { delay: 1e9 }]) {
      expect((await act(reply, { timeout: 10 }).wait()).timedOut).toBe(true);
    }
  });

  test('closing its output gives it SIGPIPE', async () => {
    const child = act({ chunks: endless }, { stdout: 'pipe' });
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect((await child.wait()).signal).toBe('SIGPIPE');
  });

  test('harmless signals do not end it, and SIGSTOP holds it until SIGCONT', async () => {
    const child = act({ stdout: 'x' }, { stdout: 'pipe' });
    child.kill('SIGWINCH');
    child.kill('SIGSTOP');
    expect(await child.wait({ timeout: 20 })).toBeUndefined();
    expect(child.stdout.readableLength).toBe(0);
    child.kill('SIGCONT');
    expect([await text(child.stdout), (await child.wait()).ok]).toEqual(['x', true]);
  });

  test('a trap may print and run on', async () => {
    const child = act(
      { hang: true, onSignal: { SIGHUP: { stdout: 'reloaded', hang: true } } },
      { stdout: 'pipe' },
    );
    for (let round = 0; round < 2; round++) {
      child.kill('SIGHUP');
      expect(String(await once(child.stdout, 'data'))).toBe('reloaded');
    }
    expect((await child.stop()).signal).toBe('SIGTERM');
  });

  test('no real process is signalled, and none has its pid', async () => {
    const kill = vi.spyOn(process, 'kill');
    onTestFinished(() => kill.mockRestore());
    const child = act({ hang: true });
    expect(isAlive(child.pid)).toBe(false);
    await child.stop();
    child.kill();
    expect([kill.mock.calls, child.call.signals]).toEqual([[], ['SIGTERM']]);
  });
});

test('a program that exists can be faked as missing, also by a function', async () => {
  using fake = fakeCommands();
  fake.on(['ls'], { startError: 'ENOENT' }, () => ({ startError: 'ENOENT' }));
  for (let round = 0; round < 2; round++) {
    const child = spawn(['ls'], { cwd: '/nowhere' });
    const error = await rejection(child.wait());
    expect(error.message).toContain('the program ls was not found in PATH');
    expect([error.cause.code, child.result.effectiveCode, child.result.pid]).toEqual([
      'ENOENT',
      127,
      undefined,
    ]);
  }
});

test('a fake that is left running is a leak', async () => {
  const tracker = trackLeaks({ grace: 0 });
  await using _child = act({ hang: true });
  await setImmediate();
  expect((await rejection(tracker.check())).leaks).toEqual([
    { kind: 'process', description: 'fake process: job' },
  ]);
});
