import { existsSync, readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { capture, MemorySink, run, runNode, runWithCapture, TimeoutError } from '@brood/runner';
import { describe, expect, test } from 'vitest';
import { rejection } from '../../../test-support/processes.ts';
import { runProgram, startProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';

describe('run', () => {
  test('uses our own streams', async () => {
    const { child, ended } = startProgram(
      `import { run } from '@brood/runner'; await run('cat; echo e >&2');`,
    );
    child.stdin.end('in');
    expect(await ended).toMatchObject({ stdout: 'in', stderr: 'e\n', exitCode: 0 });
  });

  test('gives a lone file straight to the child', async () => {
    const path = scratch();
    await run(['readlink', '/proc/self/fd/1'], { stdout: { file: path('out') } });
    expect(readFileSync(path('out'), 'utf8')).toBe(`${path('out')}\n`);
  });

  test('keeps the order of both streams in one destination', async () => {
    const sink = new MemorySink();
    await run('for i in $(seq 200); do echo o; echo e >&2; done', { stdout: sink, stderr: sink });
    expect(sink.text()).toBe('o\ne\n'.repeat(200));
  });

  test('runNode runs this Node', async () => {
    const stdout = new MemorySink();
    await runNode(['-p', 'process.execPath'], { stdout });
    expect(stdout.text()).toBe(`${process.execPath}\n`);
  });
});

describe('a captured result', () => {
  test('has text, bytes and status', async () => {
    const result = await runWithCapture('echo " out "; printf err >&2', { name: 'both' });
    expect({ ...result }).toMatchObject({
      ...{ stdout: ' out \n', stdoutBytes: Buffer.from(' out \n'), stdoutValid: true, stderr: 'err' },
      ...{ ok: true, exitCode: 0, signal: null, error: undefined, outputHeld: false, name: 'both' },
    });
  });

  test('is also sent to a destination', async () => {
    const [path, sink] = [scratch(), new MemorySink()];
    const result = await runWithCapture('echo o; echo e >&2', {
      stdout: { file: path('o') },
      stderr: [sink],
    });
    expect([result.stdout, readFileSync(path('o'), 'utf8'), result.stderr, sink.text()].join('')).toBe(
      'o\no\ne\ne\n',
    );
  });

  test('is seen by onOutput as it arrives, and by onResult at the end', async () => {
    const seen = [];
    const input = new PassThrough();
    const result = await runWithCapture('printf a; read x; printf b >&2', {
      input,
      onOutput: (...event) => seen.push(event) === 1 && input.end('\n'),
      onResult: (given) => seen.push(given),
    });
    expect(seen).toEqual([['stdout', 'a'], ['stderr', 'b'], result]);
  });
});

describe('expectedExitCodes', () => {
  test.each([[[1, 3]], [(code) => code < 5]])('%o makes a failure a success', async (expectedExitCodes) => {
    expect(await run('exit 3', { expectedExitCodes })).toMatchObject({ ok: true, exitCode: 3 });
  });

  test('without 0 makes success an error that says so', async () => {
    const error = await rejection(run('true', { expectedExitCodes: [1, 2] }));
    expect(error.message).toBe(
      'Command exited with code 0: it succeeded, but was expected to fail with 1 or 2\n$ true',
    );
  });

  test('passes on what its function throws', async () => {
    const thrown = new Error('mine');
    const expectedExitCodes = () => AbortSignal.abort(thrown).throwIfAborted();
    expect(await rejection(run('true', { expectedExitCodes, throwOnError: false }))).toBe(thrown);
  });
});

describe('echo', () => {
  test.each([
    ['always', 0, 'o\n', 'e\n'],
    ['onError', 0, '', ''],
    ['onError', 1, 'o\n', 'e\n'],
    ['never', 1, '', ''],
  ])('%s, with exit code %i', async (echo, code, stdout, stderr) => {
    const program = `import { capture } from '@brood/runner';
      await capture('echo o; echo e >&2; exit ${code}', { echo: '${echo}', throwOnError: false });`;
    expect(await runProgram(program)).toMatchObject({ stdout, stderr });
  });

  test('warns once if failures would be shown nowhere', async () => {
    const { stderr } = await runProgram(`import { capture } from '@brood/runner';
      for (const _ of [1, 2]) await capture('true', { echo: 'never', outputInError: false });`);
    expect(stderr.match(/shown nowhere/g)).toHaveLength(1);
  });
});

describe('idleTimeout', () => {
  test('stops a command that has gone quiet, and keeps what it printed', async () => {
    const error = await rejection(capture('echo a; exec sleep 300', { idleTimeout: 500 }));
    expect(error).toBeInstanceOf(TimeoutError);
    expect(error.message).toContain('after 500 ms without output');
    expect(error.result).toMatchObject({ timedOut: true, stdout: 'a\n' });
  });

  test('counts from the last output', async () => {
    expect(
      await capture('for i in $(seq 30); do printf .; sleep 0.05; done', { idleTimeout: 1000 }),
    ).toHaveLength(30);
  });

  test('does not count the wait for a slow destination', async () => {
    let isFirst = true;
    const stdout = async () => {
      if (isFirst) await setTimeout(1200);
      isFirst = false;
    };
    expect((await run('head -c 1000000 /dev/zero', { idleTimeout: 500, stdout })).ok).toBe(true);
  });
});

test.each([
  [{ timout: 1 }, "Unknown option 'timout'. Did you mean 'timeout'?"],
  [{ encoding: 'klingon' }, 'Option encoding must be an encoding'],
  [{ killSignal: 'SIGTREM' }, "Did you mean 'SIGTERM'?"],
  [{ input: 5 }, 'Option input must be text'],
  [{ input: 'a', stdin: 'ignore' }, 'Options input and stdin both'],
  [{ expectedExitCodes: 1 }, 'Option expectedExitCodes must be a list'],
  [{ expectedExitCodes: [] }, 'no command could succeed'],
  [{ maxBuffer: 10 }, 'Option maxBuffer is about captured output'],
  [{ encoding: 'gbk' }, 'this call makes no text'],
  [{ stderr: 'pipe' }, 'Call start()'],
  [{ stderr: 'err.log' }, 'For a file, pass { file: path }'],
  [{ stderr: 'ignore', mergeOutput: true }, 'Option stderr would get nothing'],
  [{ dialog: [{ expect: 'a' }] }, 'Option dialog[0] must be { expect, send }'],
  [{ logger: {} }, 'Option logger must be an object with info and debug'],
  [{ capture: true }, "Unknown option 'capture'"],
  [{ shell: false }, 'option shell is false'],
  [{ env: { A: 'b\0' } }, 'NUL byte'],
])('%j is an OptionError, before anything starts or is emptied', async (options, message) => {
  const path = scratch({ log: 'old' });
  const error = await rejection(run('touch ran', { cwd: path(), stdout: { file: path('log') }, ...options }));
  expect([error.name, error.message]).toEqual(['OptionError', expect.stringContaining(message)]);
  expect([existsSync(path('ran')), readFileSync(path('log'), 'utf8')]).toEqual([false, 'old']);
});
