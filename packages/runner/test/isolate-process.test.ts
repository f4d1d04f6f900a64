import { pathToFileURL } from 'node:url';
import {
  AbortError,
  createRunner,
  FailedError,
  isolate,
  isolateResult,
  MemorySink,
  OptionError,
  ProcessIOError,
  SignaledError,
  SpawnError,
  TimeoutError,
} from '@brood/runner';
import { describe, expect, test } from 'vitest';
import { isAlive, rejection } from '../../../test-support/processes.ts';
import { scratch } from '../../../test-support/scratch.ts';

const identity = (value) => value;
const spin = () => {
  for (;;);
};

describe('a process that does not answer', () => {
  test.each([0, 3])('process.exit(%i) is a FailedError that says so', async (code) => {
    const quit = (status) => process.exit(status);
    const error = await rejection(isolate(quit, { args: [code] }));
    expect(error).toBeInstanceOf(FailedError);
    expect(error.message).toContain(
      `Command isolate:quit exited with code ${code} before its function returned`,
    );
    expect(error.result.exitCode).toBe(code);
  });

  test('a crash is a SignaledError', async () => {
    const { error } = await isolateResult(() => process.kill(process.pid, 'SIGKILL'));
    expect(error).toBeInstanceOf(SignaledError);
    expect(error.message).toContain('SIGKILL');
  });

  test('a promise that can never settle is an error, and no hang', async () => {
    await expect(isolate(() => new Promise(() => {}))).rejects.toThrow(
      "its function's promise never settled",
    );
  });

  test('a Node that refuses its flags, with arguments unread, is an error', async () => {
    const options = { args: [Buffer.alloc(5_000_000)], nodeOptions: ['--no-such-flag'], stderr: 'ignore' };
    await expect(isolate(identity, options)).rejects.toThrow('exited with code 9 before');
  });

  test('a busy loop dies at the timeout', async () => {
    const result = await isolateResult(spin, { timeout: 200 });
    expect(result).toMatchObject({ ok: false, timedOut: true, error: expect.any(TimeoutError) });
    expect(isAlive(result.error.result.pid)).toBe(false);
  });

  test('one that handles SIGTERM dies too, with all that it started', async () => {
    const abort = new AbortController();
    let started = 0;
    const stubborn = () => {
      process.on('SIGTERM', () => {});
      process.stdout.write(`${require('node:child_process').spawn('sleep', ['30'], { detached: true }).pid}`);
      for (;;);
    };
    const stdout = (bytes) => {
      started = Number(bytes);
      abort.abort();
    };
    const error = await rejection(isolate(stubborn, { signal: abort.signal, killGrace: 20, stdout }));
    expect(error).toBeInstanceOf(AbortError);
    expect([error.result.signal, started > 0, isAlive(started)]).toEqual(['SIGKILL', true, false]);
  });

  test('a failure to start is a SpawnError', async () => {
    expect((await isolateResult(identity, { cwd: '/no/such/folder' })).error).toBeInstanceOf(SpawnError);
  });
});

describe('modules', () => {
  test('an export is found by path, URL or package', async () => {
    const path = scratch({
      'a #1 100%/work.mjs': 'export default (n) => n + 1; export const twice = (n) => 2 * n;',
      'old.cjs': 'Object.assign(module.exports, { base: 7, get() { return this.base; } });',
    });
    const module = path('a #1 100%/work.mjs');
    const values = await Promise.all([
      isolate({ module }, { args: [1] }),
      isolate({ module: pathToFileURL(module), export: 'twice' }, { args: [3] }),
      isolate({ module: path('old.cjs'), export: 'get' }),
      isolate({ module: 'node:path', export: 'basename' }, { args: ['/a/b'] }),
    ]);
    expect(values).toEqual([2, 6, 7, 'b']);
  });

  test('a missing export is an OptionError that lists the others', async () => {
    const module = scratch({ 'work.mjs': 'export const parse = () => {}, size = 1;' })('work.mjs');
    const error = await rejection(isolateResult({ module, export: 'size' }));
    expect(error).toBeInstanceOf(OptionError);
    expect(error.message).toMatch(/exports no function named 'size'\. It exports parse$/);
  });

  test("a module's own faults stay what they are", async () => {
    const path = scratch({ 'work.mjs': 'export default () => missing;' });
    expect(await rejection(isolate({ module: path('work.mjs') }))).toBeInstanceOf(ReferenceError);
    const calling = async (file) => (await import(file)).default();
    expect(await rejection(isolate(calling, { args: [path('work.mjs')] }))).toBeInstanceOf(ReferenceError);
    expect((await rejection(isolate({ module: path('absent.mjs') }))).code).toBe('ERR_MODULE_NOT_FOUND');
  });

  test('nodeOptions can name a loader, and an error suggests that', async () => {
    const path = scratch({ 'work.mts': 'enum A { b = 4 } export default (): A => A.b;', 'work.coffee': '' });
    expect(await isolate({ module: path('work.mts') }, { nodeOptions: ['--import', 'tsx'] })).toBe(4);
    await expect(isolate({ module: path('work.coffee') })).rejects.toThrow('Name a loader');
  });
});

describe('options', () => {
  test('the function may read and print, and no byte of its output is lost', async () => {
    const [stdout, stderr] = [new MemorySink(), new MemorySink()];
    const loud = () => {
      const input = require('node:fs').readFileSync(0, 'utf8');
      process.stdout.write(input.repeat(2_000_000));
      process.stderr.write('warning');
      return input;
    };
    expect(await isolate(loud, { input: 'x', stdout, stderr })).toBe('x');
    expect([stdout.bytes.length, stderr.text()]).toEqual([2_000_000, 'warning']);
  });

  test('a destination that fails throws, also from isolateResult', async () => {
    const stdout = () => Promise.reject(new Error('full'));
    await expect(isolateResult(() => console.log('x'), { stdout })).rejects.toThrow(ProcessIOError);
  });

  test("a runner's defaults apply, except those about exit codes", async () => {
    const stdout = new MemorySink();
    const runner = createRunner({
      env: { A: 'a' },
      stdout,
      mergeOutput: true,
      expectedExitCodes: [1],
      throwOnError: false,
    });
    const report = () =>
      process.stderr.write(`${process.env.A}${process.env.B} ${process.env.BROOD_ISOLATE}`);
    await runner.isolate(report, { env: { B: 'b' } });
    expect(stdout.text()).toBe('ab undefined');
    await expect(runner.with({ timeout: 1 }).isolate(spin)).rejects.toThrow(TimeoutError);
  });

  test.each([
    ['text', {}, 'The target must be a function or { module, export }'],
    [{ export: 'a' }, {}, 'target.module must be'],
    [{ module: 'a', exports: 'b' }, {}, "Did you mean 'export'?"],
    [identity.bind(null), {}, 'bound or built in'],
    [Math.max, {}, 'bound or built in'],
    [identity, [1], 'Arguments belong in { args }'],
    [identity, { arg: [1] }, "Did you mean 'args'?"],
    [identity, { args: 1 }, 'Option args must be an array'],
    [identity, { throwOnError: false }, 'isolateResult() does not'],
    [identity, { maxBuffer: 1 }, "Unknown option 'maxBuffer'"],
    [identity, { stdout: 'pipe' }, 'isolate() gives no stream'],
    [identity, { fds: { 3: 'ignore' } }, 'fds[3] is taken'],
    [identity, { nodeOptions: ['script.js'] }, 'must be a flag'],
  ])('wrong use is an OptionError (%#)', async (target, options, message) => {
    const error = await rejection(isolateResult(target, options));
    expect(error).toBeInstanceOf(OptionError);
    expect(error.message).toContain(message);
  });
});
