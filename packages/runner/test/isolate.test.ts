import { existsSync, readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { isolate, isolateResult, SerializationError, secret } from '@brood/runner';
import { describe, expect, test } from 'vitest';
import { rejection } from '../../../test-support/processes.ts';
import { scratch } from '../../../test-support/scratch.ts';

const identity = (value) => value;

describe('values', () => {
  test('the function runs in another process, with its arguments', async () => {
    const [sum, pid] = await isolate(async (a, b) => [a + b, process.pid], { args: [1, 2] });
    expect(sum).toBe(3);
    expect(pid).not.toBe(process.pid);
    expect(await isolateResult(() => {})).toEqual({
      ok: true,
      value: undefined,
      error: undefined,
      timedOut: false,
    });
  });

  test('structured data crosses both ways, with its cycles', async () => {
    const data = {
      ...JSON.parse('{ "__proto__": { "own": true } }'),
      primitives: [undefined, null, -0, Number.NaN, 10n, 'é\0\ud800'],
      sparse: Object.assign([], { 2: {} }),
      objects: [new Date(0), /a/gi, new Map([[{}, new Set([1])]]), Buffer.from('b'), new Float64Array([0.5])],
    };
    data.self = data;
    const copy = await isolate(identity, { args: [data] });
    expect(copy).toStrictEqual(data);
    expect(copy.self).toBe(copy);
  });

  test('the arguments are taken as they are at the call', async () => {
    const state = { round: 1 };
    const calling = isolate(identity, { args: [state] });
    state.round = 2;
    expect(await calling).toEqual({ round: 1 });
  });

  test('50 MB go each way without a deadlock', async () => {
    const bytes = Buffer.alloc(50_000_000, 'abcdefg');
    expect((await isolate(identity, { args: [bytes] })).equals(bytes)).toBe(true);
  });

  test('a method has a source too', async () => {
    const owner = {
      async double(n) {
        return 2 * n;
      },
    };
    expect(await isolate(owner.double, { args: [4] })).toBe(8);
  });

  test('import() and require() resolve from the calling file, whatever the cwd', async () => {
    const found = await isolate(
      async () => [
        typeof (await import('@brood/core')).spawn,
        require('../package.json').name,
        process.cwd(),
      ],
      { cwd: '/' },
    );
    expect(found).toEqual(['function', '@brood/runner', '/']);
  });

  test('what the function leaves open does not keep the call waiting', async () => {
    expect(await isolate(() => setInterval(() => {}, 1000) && 'done')).toBe('done');
  });
});

describe('errors', () => {
  test('keep their class name, message, stack, cause and own fields', async () => {
    const error = await rejection(
      isolate(function validate() {
        class ConfigError extends TypeError {}
        const cause = new AggregateError([new RangeError('too big')], 'several');
        const thrown = Object.assign(new ConfigError('bad', { cause }), { code: 'E_BAD', retry() {} });
        throw Object.assign(thrown, { self: thrown });
      }),
    );
    expect(error).toBeInstanceOf(TypeError);
    expect(error.constructor.name).toBe('ConfigError');
    expect({ ...error }).toEqual({ code: 'E_BAD', retry: '[Function: retry]', self: error });
    expect([error.message, error.cause.message]).toEqual(['bad', 'several']);
    expect(error.cause.errors[0]).toBeInstanceOf(RangeError);
    expect(error.stack).toMatch(
      /^TypeError: bad\n +at validate \(isolated-function:.*\n +at .*isolate\.test\.ts/,
    );
  });

  test('cross inside arguments and values too', async () => {
    const failures = [Object.assign(new SyntaxError('a'), { line: 3 }), new DOMException('b', 'AbortError')];
    const [first, second] = (await isolate(identity, { args: [{ failures }] })).failures;
    expect([first instanceof SyntaxError, first.line]).toEqual([true, 3]);
    expect([second.name, second.message, second.code]).toEqual(['AbortError', 'b', 20]);
  });

  test.each([[undefined], ['text'], [{ status: 1 }]])('a thrown %j stays what it is', async (thrown) => {
    const result = await isolateResult((value) => Promise.reject(value), { args: [thrown] });
    expect(result).toEqual({ ok: false, value: undefined, error: thrown, timedOut: false });
  });

  test.each([
    ['a callback', () => new Promise(() => setImmediate(() => JSON.parse('{')))],
    ['a promise that nobody awaits', () => new Promise(() => void Promise.resolve('{').then(JSON.parse))],
  ])("what %s throws is the function's error", async (_where, target) => {
    expect(await rejection(isolate(target))).toBeInstanceOf(SyntaxError);
  });

  test('the function may handle uncaught errors itself', async () => {
    const handled = () =>
      new Promise((resolve) => {
        process.on('uncaughtException', (error) => setImmediate(resolve, error.name));
        setImmediate(() => JSON.parse('{'));
      });
    expect(await isolate(handled)).toBe('SyntaxError');
  });

  test('a secret in env is masked in them', async () => {
    const leak = () => {
      const { KEY } = process.env;
      throw new Error(`no ${KEY}`, { cause: { keys: [KEY], headers: new Map([['key', KEY]]) } });
    };
    const error = await rejection(isolate(leak, { env: { KEY: secret('hunter2') } }));
    expect(error.message).toBe('no ***');
    expect(inspect(error, { depth: null })).not.toContain('hunter2');
  });
});

describe('what cannot cross', () => {
  const limit = 3;
  const path = 'a variable with the name of a built-in module';

  test.each([
    ['limit', () => limit],
    ['path', () => path],
    ['readFileSync', () => readFileSync('x')],
    ['import.meta', () => import.meta.url],
    ['limit', () => new Promise(() => setImmediate(() => limit))],
  ])('a captured %s is named, with the remedy', async (name, target) => {
    const error = await rejection(isolate(target));
    expect(error).toBeInstanceOf(SerializationError);
    expect(error.code).toBe('BROOD_SERIALIZATION');
    expect(error.message).toContain(`uses ${name} from outside itself`);
    expect(error.message).toContain('Pass values in args');
    expect(error.stack).toContain('isolate.test.ts');
  });

  test.each([
    [[1, { hooks: [() => {}] }], 'args[1].hooks[0] is a function'],
    [[new URL('file:///')], 'args[0] is an instance of URL'],
    [[new Map([[1, Symbol()]])], 'args[0].values() is a symbol'],
    [[secret('hunter2')], 'args[0] is a secret. Pass it in env'],
  ])('an argument is named, and nothing starts (%#)', async (args, reason) => {
    const file = scratch()('out');
    const { error } = await isolateResult(identity, { args, stdout: { file } });
    expect(error).toBeInstanceOf(SerializationError);
    expect(error.message).toBe(`The arguments cannot be cloned, because ${reason}`);
    expect(existsSync(file)).toBe(false);
  });

  test.each([
    [() => () => {}, 'returned cannot be cloned, because it is a function'],
    [
      () => ({ later: Promise.resolve() }),
      'returned cannot be cloned, because value.later is an instance of Promise',
    ],
    [() => Promise.reject(Symbol()), 'threw cannot be cloned, because it is a symbol'],
  ])('so is a part of the outcome (%#)', async (target, reason) => {
    const error = await rejection(isolate(target));
    expect([error.name, error.message]).toEqual(['SerializationError', `What the function ${reason}`]);
  });
});
