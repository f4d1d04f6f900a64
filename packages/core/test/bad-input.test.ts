import { existsSync, readFileSync } from 'node:fs';
import { BroodError, OptionError, replaceProcess, secret, spawn, spawnAndWait } from '@brood/core';
import { expect, test } from 'vitest';
import { rejection } from '../../../test-support/processes.ts';
import { scratch } from '../../../test-support/scratch.ts';

const step = { after: 1, action: 'SIGTERM' };

test.each([
  [{ timout: 1 }, "Unknown option 'timout'. Did you mean 'timeout'?"],
  [{ CWD: '/' }, "Did you mean 'cwd'?"],
  [{ frobnicate: undefined }, /^Unknown option 'frobnicate'$/],
  [{ constructor: 1 }, "Unknown option 'constructor'"],
  [JSON.parse('{ "__proto__": {} }'), "Unknown option '__proto__'"],
  [{ 'a\x1b[2J': 1 }, /^Unknown option 'a\\x1B\[2J'/],
  [{ cwd: 5 }, 'Option cwd must be a string that is not empty, not 5'],
  [{ cwd: '' }, 'Option cwd must be'],
  [{ cwd: null }, 'Option cwd must be'],
  [{ cwd: '/a\0b' }, 'Option cwd contains a NUL byte'],
  [{ cwd: new URL('file:///a%00b') }, 'Option cwd contains a NUL byte'],
  [{ cwd: new URL('data:,') }, 'Option cwd must be a path or a local file: URL'],
  [{ chroot: new URL('file:///a%2Fb') }, 'Option chroot must be a path or a local file: URL'],
  [{ env: ['A=1'] }, 'Option env must be an object'],
  [{ env: new Map() }, 'Option env must be an object'],
  [{ env: { A: true } }, "Option env['A'] must be a string"],
  [{ env: { A: 'a\0' } }, "Option env['A'] contains a NUL byte"],
  [{ env: { A: secret('a\0') } }, "Option env['A'] contains a NUL byte"],
  [{ env: { 'A\0': '' } }, 'A name in option env contains a NUL byte'],
  [{ env: { 'A=B': '' } }, "cannot be empty or contain '='"],
  [{ env: { '': '' } }, 'cannot be empty'],
  [{ inheritEnv: 'no' }, 'Option inheritEnv must be true or false'],
  [{ shell: true }, 'A string command always uses a shell'],
  [{ shell: false }, 'option shell is false'],
  [{ argv0: 'a\0' }, 'Option argv0 contains a NUL byte'],
  [{ name: 1 }, 'Option name must be'],
  [{ uid: 'root' }, 'Option uid must be a whole number'],
  [{ gid: -1 }, 'Option gid must be a whole number'],
  [{ umask: 777 }, 'Option umask must be permissions in octal'],
  [{ rlimits: { nofiles: 1 } }, "Option rlimits has an unknown key 'nofiles'. Did you mean 'nofile'?"],
  [{ rlimits: { cpu: [2, 1] } }, 'Option rlimits.cpu has a soft limit above its hard limit'],
  [{ rlimits: { cpu: [1] } }, 'Option rlimits.cpu must be'],
  [{ rlimits: { cpu: 0.5 } }, 'Option rlimits.cpu must be'],
  [{ stdin: 'merge' }, 'Option stdin must be one of'],
  [{ stdin: { file: 'a', append: true } }, "Option stdin has an unknown key 'append'"],
  [{ stdin: 987 }, 'Option stdin is descriptor 987, which is not open'],
  [{ stderr: 'pip' }, "Did you mean 'pipe'?"],
  [{ stderr: process.stderr }, 'Option stderr must be one of'],
  [{ stderr: { file: undefined } }, 'Option stderr.file must be'],
  [{ stderr: { file: 'a', mode: '644' } }, 'Option stderr.mode must be'],
  [{ stdout: 'merge', stderr: 'merge' }, "both 'merge'"],
  [{ fds: { 2: 'ignore' } }, "Option fds has the key '2'"],
  [{ fds: { 1024: 'ignore' } }, "Option fds has the key '1024'"],
  [{ fds: { 3: 'merge' } }, 'Option fds[3] must be'],
  [{ fds: { 987: 'inherit' } }, 'Option fds[987] is descriptor 987, which is not open'],
  [{ fds: ['pipe'] }, 'Option fds must be an object'],
  [{ timeout: '5s' }, 'Option timeout must be a number of milliseconds'],
  [{ timeout: -1 }, 'Option timeout must be'],
  [{ timeout: Number.NaN }, 'Option timeout must be'],
  [{ timeout: [step, { after: 2 }] }, 'Option timeout[1] must be { after, action }'],
  [{ timeout: [{ ...step, action: 'TERM' }] }, "Option timeout[0].action must be a signal's name"],
  [{ timeout: [{ ...step, after: Infinity }] }, 'Option timeout[0].after must be a finite number'],
  [{ signal: 'SIGTERM' }, "a signal's name goes in killSignal"],
  [{ signal: new AbortController() }, 'Option signal must be an AbortSignal'],
  [{ signal: { aborted: false } }, 'Option signal must be an AbortSignal'],
  [{ killSignal: 'SIGTREM' }, "Did you mean 'SIGTERM'?"],
  [{ killSignal: 9 }, "Option killSignal must be a signal's name"],
  [{ killSignal: 'toString' }, "Option killSignal must be a signal's name"],
  [{ killGrace: Infinity }, 'Option killGrace must be a finite number'],
  [{ killTree: 0 }, 'Option killTree must be true or false'],
  [{ processGroup: 'own' }, 'Option processGroup must be one of'],
  [{ processGroup: 0 }, 'Option processGroup must be a whole number'],
  [{ cleanup: null }, 'Option cleanup must be true or false'],
])('bad options %#: %o start nothing and touch no file', async (options, message) => {
  const path = scratch({ log: 'precious' });
  const given = { stdout: { file: path('log') }, ...options };
  expect(() => spawn(`touch ${path('ran')}`, given)).toThrow(message);
  expect(await rejection(spawnAndWait(`touch ${path('ran')}`, given))).toBeInstanceOf(OptionError);
  expect([readFileSync(path('log'), 'utf8'), existsSync(path('ran'))]).toEqual(['precious', false]);
});

test.each([
  ['', 'The command is empty'],
  [' \n', 'The command is empty'],
  [[], 'The command is empty'],
  [['', 'x'], 'The command is empty'],
  [undefined, 'The command must be a string or an array, not undefined'],
  [secret('ls'), 'The command must be a string or an array, not ***'],
  ['echo a\0b', 'The command contains a NUL byte'],
  [['echo', 'a\0b'], 'Item 1 of the command contains a NUL byte'],
  [['echo', '\ud800'], 'Item 1 of the command contains half of a surrogate pair'],
  [['echo', undefined], 'Item 1 of the command must be a string, a finite number or a secret, not undefined'],
  [['echo', null], 'Item 1 of the command must be'],
  [['echo', Number.NaN], 'Item 1 of the command must be'],
  [['echo', ['a']], 'Item 1 of the command must be'],
])('the bad command %o is refused', (command, message) => {
  expect(() => spawn(command)).toThrow(message);
});

test("arguments in Node's place for them get a hint", () => {
  expect(() => spawn('ls', ['-l'])).toThrow("Arguments belong in the command: ['ls', '-l']");
  expect(() => spawn('ls', null)).toThrow('The options must be an object, not null');
});

test('spawnAndWait refuses a pipe, which nobody could use', async () => {
  expect((await rejection(spawnAndWait('true', { stdout: 'pipe' }))).message).toContain(
    "Option stdout is 'pipe'",
  );
  expect((await rejection(spawnAndWait('true', { fds: { 4: 'pipe' } }))).message).toContain('Option fds[4]');
});

test('an option that is undefined is absent', async () => {
  const options = { cwd: undefined, timeout: undefined, stdout: undefined, fds: { 3: undefined } };
  expect(await spawnAndWait('true', options)).toMatchObject({ ok: true });
});

test('options count as they were at the call', async () => {
  const options = { name: 'first', killSignal: 'SIGHUP' };
  const child = spawn(['sleep', 300], options);
  Object.assign(options, { name: 'second', killSignal: 'SIGINT' });
  expect(await child.stop()).toMatchObject({ name: 'first', signal: 'SIGHUP' });
});

test.each([spawnAndWait, replaceProcess])(
  'an OptionError has a code, and starts at the caller: %o',
  async (call) => {
    const error = await rejection(call('true', { cwd: 1 }));
    expect(error).toBeInstanceOf(BroodError);
    expect(error).toMatchObject({ name: 'OptionError', code: 'BROOD_OPTION' });
    expect(error.stack.split('\n')[1]).toContain(import.meta.filename);
  },
);
