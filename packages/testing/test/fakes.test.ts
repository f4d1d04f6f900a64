import { existsSync, readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { OptionError, replaceProcess, secret, spawn, spawnAndWait } from '@brood/core';
import { fakeCommands, UnmatchedCommandError, withFakeCommands } from '@brood/testing';
import { describe, expect, test } from 'vitest';
import { rejection } from '../../../test-support/processes.ts';
import { scratch } from '../../../test-support/scratch.ts';

const codeOf = async (command, options?) => (await spawnAndWait(command, options)).exitCode;

describe('matching', () => {
  test.each([
    [['git', 'push'], ['git', 'push'], true],
    [['git', 'push'], ['git', 'push', '--force'], false],
    [['git', 'push'], 'git push', false],
    [['git', /^pu/], ['git', 'pull'], true],
    [['git', /^pu/], ['git', 'add'], false],
    [['git', expect.any(String)], ['git', 'add'], true],
    [['sleep', 5], ['sleep', '5'], true],
    [['login', secret('hunter2')], ['login', 'hunter2'], true],
    [['login', 'hunter2'], ['login', secret('hunter2')], true],
    [['login', secret('other')], ['login', secret('hunter2')], false],
    ['git push', 'git push', true],
    ['git push', 'git push origin', false],
    ["git commit -m 'a b'", ['git', 'commit', '-m', 'a b'], true],
    ['login ***', ['login', secret('hunter2')], true],
    ['one\ntwo', 'one\ntwo', true],
    [/^curl /, ['curl', '-s'], true],
    [/^curl /, 'echo curl -s', false],
    [(call) => call.options.name === undefined, ['anything'], true],
    [() => false, ['anything'], false],
  ])('%s against %s is %s', async (match, command, matches) => {
    using fake = fakeCommands();
    fake.on(/^/, { exitCode: 1 });
    fake.on(match);
    expect(await codeOf(command)).toBe(matches ? 0 : 1);
  });

  test('a global RegExp matches every time', async () => {
    using fake = fakeCommands();
    fake.on(/deploy/gy, { exitCode: 3 });
    expect([await codeOf('deploy'), await codeOf('deploy')]).toEqual([3, 3]);
  });

  test('with() needs the given options, and allows others', async () => {
    using fake = fakeCommands();
    const { signal } = new AbortController();
    fake.on('make', { exitCode: 1 });
    fake
      .on('make', { exitCode: 2 })
      .with({ env: { CI: '1' } })
      .with({ cwd: '/srv' });
    fake.on('make', { exitCode: 3 }).with({ env: { TOKEN: 'hunter2', CI: undefined } });
    fake.on('make', { exitCode: 4 }).with({ signal });
    expect(await codeOf('make', { env: { CI: 1, MORE: 'x' }, cwd: pathToFileURL('/srv') })).toBe(2);
    expect(await codeOf('make', { env: { CI: '1' } })).toBe(1);
    expect(await codeOf('make', { env: { TOKEN: secret('hunter2') } })).toBe(3);
    expect(await codeOf('make', { env: { TOKEN: secret('hunter2'), CI: '0' } })).toBe(1);
    expect(await codeOf('make', { signal })).toBe(4);
    expect(await codeOf('make', { signal: new AbortController().signal })).toBe(1);
  });
});

describe('replies', () => {
  test('are used in order, and the last one repeats until another is queued', async () => {
    using fake = fakeCommands();
    const flaky = fake.on('flaky', { exitCode: 1 }, { exitCode: 2 }).reply({ exitCode: 3 });
    const codes = [];
    for (let round = 0; round < 4; round++) codes.push(await codeOf('flaky'));
    flaky.reply({});
    expect([...codes, await codeOf('flaky')]).toEqual([1, 2, 3, 3, 0]);
  });

  test('a command that was aborted before its start uses no reply and is no call', async () => {
    using fake = fakeCommands();
    fake.on('job', { exitCode: 1 }, { exitCode: 2 });
    await spawnAndWait('job', { signal: AbortSignal.abort() });
    expect(await codeOf('job')).toBe(1);
    expect(fake.calls).toHaveLength(1);
  });

  test('a function is given the whole input, and may be async', async () => {
    using fake = fakeCommands();
    fake.on(['upper']).reply(async (call) => ({ stdout: call.input.toUpperCase() }));
    const child = spawn(['upper'], { stdin: 'pipe', stdout: 'pipe' });
    child.stdin.write(Buffer.from('é').subarray(0, 1));
    await setImmediate();
    child.stdin.end(Buffer.from('é').subarray(1));
    expect(await text(child.stdout)).toBe('É');
    await child.wait();
  });

  test.each([
    ['a function', (error) => () => Promise.reject(error)],
    [
      'a generator',
      (error) => ({
        *chunks() {
          yield {};
          throw error;
        },
      }),
    ],
  ])('what %s throws is thrown to the caller as it is', async (_kind, replyThrowing) => {
    using fake = fakeCommands();
    const error = new Error('an assertion failed');
    fake.on('job', replyThrowing(error));
    expect(await rejection(spawnAndWait('job'))).toBe(error);
  });

  test.each([
    [{ exitcode: 1 }, "Did you mean 'exitCode'?"],
    [{ exitCode: 256 }, 'reply.exitCode must be a whole number from 0 to 255'],
    [{ exitCode: 0, signal: 'SIGTERM' }, 'cannot have both exitCode and signal'],
    [{ startError: 'ENOENT', stdout: 'x' }, 'cannot have both startError and stdout'],
    [{ startError: 'MISSING' }, "a system error's code"],
    [{ signal: 'SIGCHLD' }, 'a signal that ends a process'],
    [{ stdout: 5 }, 'reply.stdout must be text or bytes'],
    [{ fds: { 1: 'x' } }, 'A key of reply.fds'],
    [{ chunks: [{ exitCode: 1 }] }, 'reply.chunks[0] has an unknown key'],
    [{ onSignal: { SIGKILL: 'ignore' } }, 'no process can handle'],
    [{ onSignal: { SIGINT: { startError: 'ENOENT' } } }, 'the command has started'],
    ['output', 'reply must be an object'],
  ])('%j is refused, given directly or by a function', async (reply, message) => {
    using fake = fakeCommands();
    expect(() => fake.on('job', reply)).toThrow(message);
    fake.on('job', () => reply);
    const error = await rejection(spawnAndWait('job'));
    expect(error).toBeInstanceOf(OptionError);
    expect(error.message).toContain(message);
  });

  test.each([[undefined], [''], [[]], [['git', null]], [{ git: 'push' }]])('%j is no match', (match) => {
    using fake = fakeCommands();
    expect(() => fake.on(match)).toThrow(OptionError);
    expect(() => fake.passThrough(match)).toThrow(OptionError);
  });
});

describe('the call log', () => {
  test('has each command with its options, input and signals, in order', async () => {
    using fake = fakeCommands();
    const login = fake.on(/^login/);
    const serve = fake.on('serve', { hang: true, onSignal: { SIGHUP: 'ignore' } });
    expect(login.called).toBe(false);

    const client = spawn(['login', secret('hunter2')], { stdin: 'pipe', cwd: '/nowhere' });
    client.stdin.end('yes\n');
    await client.wait();
    const server = spawn('serve');
    server.kill('SIGHUP');
    await server.stop();

    expect(fake.calls).toMatchObject([
      {
        command: ['login', 'hunter2'],
        line: 'login ***',
        options: { cwd: '/nowhere' },
        input: 'yes\n',
        signals: [],
      },
      { command: 'serve', outcome: 'faked', input: '', signals: ['SIGHUP', 'SIGTERM'] },
    ]);
    expect(fake.calls[0].inputBytes).toEqual(Buffer.from('yes\n'));
    expect([login.called, login.calls, serve.calls]).toEqual([true, [fake.calls[0]], [fake.calls[1]]]);
  });

  test('reset() forgets everything, and goes on intercepting', async () => {
    using fake = fakeCommands();
    const spy = fake.on('job');
    fake.passThrough();
    await spawnAndWait('job');
    fake.reset();
    expect([fake.calls, spy.calls, spy.called]).toEqual([[], [], false]);
    await expect(spawnAndWait('job')).rejects.toThrow('Faked: none');
  });
});

describe('an unmatched command', () => {
  test('fails at once, lists the known ones, shows the caller and hides secrets', () => {
    using fake = fakeCommands();
    fake.on(['git', 'push', secret('hunter2')]);
    fake.on(/^curl /).with({ env: { KEY: secret('hunter2') } });
    fake.passThrough('ls');
    let error: Error;
    try {
      spawn(['git', 'pull', secret('hunter2')]);
    } catch (thrown) {
      error = thrown;
    }
    expect(error).toBeInstanceOf(UnmatchedCommandError);
    expect(error.code).toBe('BROOD_UNMATCHED_COMMAND');
    expect(error.message.split('\n')).toEqual([
      'No fake matches this command',
      '$ git pull ***',
      'Faked:',
      '  [git, push, ***]',
      '  /^curl / with { env: { KEY: *** } }',
      'Passed through:',
      '  ls',
      'Fake it with on(), or let it run with passThrough().',
    ]);
    expect(error.stack).toContain('fakes.test.ts');
    expect(fake.calls).toMatchObject([{ outcome: 'unmatched' }]);
  });

  test('runs nothing and empties no file', async () => {
    using _fake = fakeCommands();
    const path = scratch({ log: 'kept' });
    await rejection(spawnAndWait(['touch', path('made')], { stdout: { file: path('log') } }));
    expect([existsSync(path('made')), readFileSync(path('log'), 'utf8')]).toEqual([false, 'kept']);
  });

  test('runs for real if it is passed through, unless a fake matches', async () => {
    using fake = fakeCommands();
    fake.on('exit 1', { exitCode: 9 });
    fake.passThrough(/^exit/);
    expect([await codeOf('exit 1'), await codeOf('exit 2')]).toEqual([9, 2]);
    await expect(spawnAndWait('true')).rejects.toThrow(UnmatchedCommandError);
    fake.passThrough();
    expect(await codeOf('true')).toBe(0);
    expect(fake.calls.map(({ outcome }) => outcome)).toEqual([
      'faked',
      'passed through',
      'unmatched',
      'passed through',
    ]);
  });

  test('cannot replace the process, nor can a fake', async () => {
    using fake = fakeCommands();
    await expect(replaceProcess(['false'])).rejects.toThrow(UnmatchedCommandError);
    fake.on(['false']);
    await expect(replaceProcess(['false'])).rejects.toThrow('cannot run a fake command');
  });
});

describe('scope', () => {
  test('fakeCommands() nests, and may be restored in any order', async () => {
    const [outer, middle, inner] = [1, 2, 3].map((exitCode) => {
      const fake = fakeCommands();
      fake.on('true', { exitCode });
      return fake;
    });
    const codes = [];
    for (const fake of [middle, inner, outer]) {
      fake.restore();
      codes.push(await codeOf('true'));
    }
    expect(codes).toEqual([3, 1, 0]);
    expect(inner.calls).toHaveLength(1);
    expect(() => inner.on('true')).toThrow('have been restored');
  });

  test('withFakeCommands() keeps concurrent scopes, and the code outside them, apart', async () => {
    const scoped = (exitCode) =>
      withFakeCommands(async (fake) => {
        fake.on('true', { exitCode, delay: 5 });
        return [await codeOf('true'), await codeOf('true'), fake.calls.length];
      });
    expect(await Promise.all([scoped(1), scoped(2), codeOf('true')])).toEqual([[1, 1, 2], [2, 2, 2], 0]);
  });

  test('a scope hides process-wide fakes, and passes on what its function throws', async () => {
    using wide = fakeCommands();
    wide.on('job');
    await expect(withFakeCommands(() => spawnAndWait('job'))).rejects.toThrow(UnmatchedCommandError);
    expect(await codeOf('job')).toBe(0);
  });

  test('a command that comes after its scope has ended never runs for real', async () => {
    let late: Promise<unknown>;
    await withFakeCommands((fake) => {
      fake.on('true');
      late = setImmediate().then(() => spawnAndWait('true'));
    });
    await expect(late).rejects.toThrow('Is an await missing?');
  });

  test('the two functions cannot be mistaken for each other', async () => {
    expect(() => fakeCommands(() => {})).toThrow('call withFakeCommands()');
    await expect(withFakeCommands()).rejects.toThrow(OptionError);
  });
});
