import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import {
  capture,
  eachLine,
  lines,
  ProcessIOError,
  run,
  runWithCapture,
  start,
  TimeoutError,
} from '@brood/runner';
import { describe, expect, test } from 'vitest';
import { isAlive, killOwn, rejection, until } from '../../../test-support/processes.ts';
import { runProgram, startProgram } from '../../../test-support/program.ts';

test('a descendant that holds the pipe gets drainTimeout, and is left running', async () => {
  const result = await runWithCapture('sleep 300 & echo $!', { drainTimeout: 50 });
  expect([result.ok, result.outputHeld, isAlive(Number(result.stdout))]).toEqual([true, true, true]);
  await killOwn(Number(result.stdout));
});

test('what a descendant prints within drainTimeout is kept', async () => {
  const result = await runWithCapture('(sleep 0.1; echo late) & echo early', { drainTimeout: Infinity });
  expect([result.stdout, result.outputHeld]).toEqual(['early\nlate\n', false]);
});

test('a descendant that never stops printing does not keep the call from settling', async () => {
  const options = { drainTimeout: 50, stdout: () => {}, stderr: 'ignore' };
  expect((await run('yes &', options)).outputHeld).toBe(true);
});

test.each([capture, (command) => text(Readable.from(lines(command)))])(
  'a command that reads its input gets end of file under capture',
  async (call) => expect(await call(['cat'])).toBe(''),
);

describe('input that never ends is let go of at exit', () => {
  test('a Node stream', async () => {
    const input = new PassThrough();
    const before = input.eventNames();
    await run('true', { input });
    expect([input.destroyed, input.eventNames()]).toEqual([false, before]);
  });

  test('a web stream', async () => {
    const input = new ReadableStream();
    await run('true', { input });
    expect(input.locked).toBe(false);
  });

  test('a generator', async () => {
    let isClosed = false;
    async function* input() {
      try {
        for (;;) yield 'more';
      } finally {
        isClosed = true;
      }
    }
    expect(await capture('head -c 4', { input: input() })).toBe('more');
    await until(() => isClosed);
  });

  test("this process's own stdin, which then does not keep it alive", async () => {
    const { ended } = startProgram(
      `import { run } from '@brood/runner'; await run('true', { input: process.stdin });`,
    );
    expect((await ended).exitCode).toBe(0);
  });
});

test.each([
  ['stdout', (fail) => ({ stdout: fail })],
  ['eachLine', (fail) => ({ stdout: eachLine(fail) })],
  ['onOutput', (fail) => ({ onOutput: fail })],
])('a throw in %s is a ProcessIOError with the cause, and the child is gone', async (_, options) => {
  const cause = new Error('mine');
  const fail = () => AbortSignal.abort(cause).throwIfAborted();
  const error = await rejection(capture('echo x; exec sleep 300', options(fail)));
  expect([error.constructor, error.cause, isAlive(error.result.pid)]).toEqual([ProcessIOError, cause, false]);
});

test('a timeout ends a call whose destination never answers', async () => {
  const error = await rejection(run(['yes'], { timeout: 200, stdout: () => new Promise(() => {}) }));
  expect(error).toBeInstanceOf(TimeoutError);
  expect(error.message).toContain('part of its stdout never reached its destination');
});

test('a stop that gives up on a destination does not count as a success', async () => {
  const child = start("trap 'exit 0' TERM; echo x; sleep 300 & wait", {
    stdout: () => new Promise(() => child.stop()),
  });
  expect(await rejection(child.wait())).toBeInstanceOf(ProcessIOError);
});

test('50 MB in, and 50 MB out of each stream, do not deadlock', async () => {
  const flood = 'head -c 50000000 /dev/zero';
  const result = await runWithCapture(`${flood} >&2; ${flood}; wc -c >&2`, {
    input: Buffer.alloc(50_000_000),
  });
  expect([result.stdoutBytes.length, String(result.stderrBytes.subarray(50_000_000))]).toEqual([
    50_000_000,
    '50000000\n',
  ]);
});

test('a missing program with long timeouts lets Node exit', async () => {
  const program = `import { capture } from '@brood/runner';
    await capture(['absent'], { timeout: 1e6, idleTimeout: 1e6 }).catch((error) => console.log(error.name));`;
  expect(await runProgram(program)).toMatchObject({ stdout: 'SpawnError\n', exitCode: 0 });
});

test('a child may leave most of its input unread, every time', async () => {
  const input = Buffer.alloc(10_000_000, 'a');
  for (let count = 0; count < 200; count++) expect(await capture(['head', '-c1'], { input })).toBe('a');
});
