import { bindCommand, capture, createRunner, OptionError, setDefaults } from '@brood/runner';
import { describe, expect, onTestFinished, test } from 'vitest';
import { rejection } from '../../../test-support/processes.ts';

test('env merges across the process, a runner, a derived runner and the call', async () => {
  const restore = setDefaults({ env: { A: 1, B: 1, C: 1, D: 1, E: 1 } });
  onTestFinished(restore);
  const runner = createRunner({ env: { B: 2, C: 2, D: 2 } });
  const show = 'echo "$A$B$C$D$E"';
  expect(await runner.with({ env: { C: 3, D: 3 } }).capture(show, { env: { D: 4, E: null } })).toBe('1234\n');
  expect(await runner.capture(show)).toBe('12221\n');
  restore();
  expect(await runner.capture(show)).toBe('222\n');
});

test('process defaults may be taken back in any order', async () => {
  const [first, second] = [setDefaults({ cwd: '/usr', throwOnError: false }), setDefaults({ cwd: '/' })];
  first();
  expect((await rejection(capture('pwd; false'))).result.stdout).toBe('/\n');
  second();
  expect(await capture('pwd -P')).toBe(`${process.cwd()}\n`);
});

test("a call's option beats a default that answers the same question", async () => {
  const { runWithCapture } = createRunner({ input: 'default', mergeOutput: true, throwOnError: false });
  const result = await runWithCapture('cat; echo e >&2; false', { stdin: 'ignore', stderr: 'ignore' });
  expect([result.stdout, result.stderr, result.ok]).toEqual(['', 'e\n', false]);
});

test('a default that cannot apply to a call is left out of it', async () => {
  expect((await createRunner({ maxBuffer: 1, encoding: 'gbk' }).run('true')).ok).toBe(true);
});

test('defaults are checked and copied when they are given', async () => {
  expect(() => createRunner({ timeout: '1s' })).toThrow('Option timeout must be');
  expect(() => setDefaults({ cdw: '/' })).toThrow("Did you mean 'cwd'?");
  const defaults = { env: { A: 'kept' } };
  const runner = createRunner(defaults);
  defaults.env.A = 'changed';
  expect(await runner.capture('echo $A')).toBe('kept\n');
});

describe('bindCommand', () => {
  const git = bindCommand(['echo', 'git'], { subcommands: ['pull', 'push'], name: 'git' });

  test('puts its words first, and its defaults beneath', async () => {
    expect(await git.runWithCapture(['pull', 'a b'])).toMatchObject({
      stdout: 'git pull a b\n',
      name: 'git',
    });
    expect((await git.runWithCapture(['push'], { name: 'mine' })).name).toBe('mine');
    expect(
      await createRunner({ env: { A: 1 } })
        .bindCommand(['printenv'])
        .capture(['A']),
    ).toBe('1\n');
  });

  test.each([
    [['puhs'], "Did you mean 'push'?"],
    [[], "The subcommand must be one of 'pull', 'push'"],
    ['pull', 'The arguments must be an array'],
  ])('refuses %j', async (args, message) => {
    const error = await rejection(git.run(args));
    expect([error.constructor, error.message]).toEqual([OptionError, expect.stringContaining(message)]);
  });
});
