import { existsSync } from 'node:fs';
import { capture, createRunner, OptionError, pipeline, secret, setDefaults } from '@brood/runner';
import { ConnectionError, ssh, through } from '@brood/runner/remote';
import { withFakeCommands } from '@brood/testing';
import { expect, onTestFinished, test } from 'vitest';
import { rejection, until } from '../../../../test-support/processes.ts';
import { runProgram } from '../../../../test-support/program.ts';
import { scratch } from '../../../../test-support/scratch.ts';
import { sleepersOf } from '../../../../test-support/sleepers.ts';

const prefix = (line: string) => ['sh', '-c', line, 'prefix'];

test.each([
  ['-oProxyCommand=true', {}, "starts with '-'"],
  ['me@-far', {}, "starts with '-'"],
  ['far -p 22', {}, 'Options belong in sshArgs'],
  ['', {}, 'The host must be'],
  ['far', { sshArgs: '-p 22' }, 'Option sshArgs must be an array'],
  ['far', { sshArgs: ['-p', 22, 'other'] }, 'Option sshArgs[2] must be an option of ssh'],
  ['far', { sshArgs: ['-Ct'] }, 'has -t'],
  ['far', { sshArgs: ['-o', 'SessionType none'] }, 'has SessionType none'],
  ['far', { sshArgs: ['-oStdinNull=yes'] }, 'has StdinNull=yes'],
  ['far', { sshArgs: ['-o', ' ForkAfterAuthentication = yes'] }, 'cannot carry a command'],
  ['far', { sshArgs: ['-i'] }, 'needs a value'],
  ['far', { sshArgs: ['-o', 'controlpath none'] }, 'which Brood sets itself'],
  ['far', { linkTimeout: 5 }, 'Option linkTimeout'],
  ['far', { timeuot: 5 }, "Did you mean 'timeout'"],
  ['far', { uid: 0 }, 'Option uid cannot cross to far'],
])('ssh(%j, %j) is refused', (host, options, message) => {
  expect(() => ssh(host, options as object)).toThrow(OptionError);
  expect(() => ssh(host, options as object)).toThrow(message);
});

test('an option or a verb that cannot cross is an OptionError, wherever it is given', async () => {
  const out = scratch()('out');
  const far = through(['env']);
  const local = [
    { uid: 1 },
    { gid: 1 },
    { chroot: '/' },
    { argv0: 'x' },
    { rlimits: { nofile: 9 } },
    { fds: { 3: 1 } },
  ];
  const others = [
    { processGroup: 'new' },
    { cleanup: false },
    { preferLocal: true },
    { cwd: new URL('file:///') },
    { env: { 'a-b': 'c' } },
  ];
  for (const options of [...local, ...others] as object[]) {
    expect(await rejection(far.run(['true'], { ...options, stdout: { file: out } }))).toBeInstanceOf(
      OptionError,
    );
    expect(() => far.with(options)).toThrow(OptionError);
    expect(() => far.bindCommand(['true'], options)).toThrow(OptionError);
  }
  expect(existsSync(out)).toBe(false);
  const crossing = ['run', 'runWithCapture', 'capture', 'lines', 'start', 'with', 'bindCommand'];
  for (const verb of Object.keys(createRunner()).filter((name) => !crossing.includes(name))) {
    const call = async () => Reflect.get(far.with({}), verb)(['true']);
    expect((await rejection(call())).message).toContain(`${verb}() cannot cross to env`);
  }
  expect(() => far.start(['true'], { ipc: true })).toThrow('Option ipc cannot cross');
  const mixed = pipeline(['true'], async function* () {});
  expect((await rejection(far.run(mixed))).message).toContain('A stage of JavaScript cannot cross');
  expect(() => through('sudo -n' as never)).toThrow('The prefix must be an array');
  onTestFinished(setDefaults({ uid: 1 }));
  expect((await rejection(far.run(['true']))).message).toContain('Option uid cannot cross');
});

test.each([
  [prefix('echo "no such container" >&2; exit 125'), 'the transport exited with code 125: no such container'],
  [['no-such-transport'], 'the program no-such-transport was not found in PATH'],
  [prefix('exec "$@" </dev/null'), 'the transport exited with code 0'],
  [prefix('exec "$@" 2>&1'), 'the transport does not keep stdout and stderr apart'],
  [prefix('PATH=/nowhere exec /bin/"$@"'), 'the far side is unfit: it has no awk'],
])('a transport that fails is a ConnectionError with its own words: %j', async (words, message) => {
  await using far = through(words);
  const { error, ...result } = await far.runWithCapture(['true'], { throwOnError: false });
  expect(error).toBeInstanceOf(ConnectionError);
  expect(error).toMatchObject({ code: 'BROOD_CONNECTION', mayHaveStarted: false });
  expect(error?.message).toContain(`did not start, for want of a connection: ${message}`);
  expect(result).toMatchObject({ ok: false, pid: undefined, exitCode: null, effectiveCode: 255, stderr: '' });
});

test('a transport that never answers is given up, and its secrets are masked', async () => {
  const { sleep, pids } = sleepersOf();
  await using far = through([...prefix(`exec ${sleep}`), secret('s3cret')], { connectTimeout: 50 });
  const { message } = await rejection(far.run(['true']));
  expect(message).toContain('no shell answered within 50 ms');
  expect(message).not.toContain('s3cret');
  await until(() => pids().length === 0);
});

test("a command's transport that dies takes the far tree with it, and nothing is retried", async () => {
  const { sleep, pids, related } = sleepersOf();
  const path = scratch();
  await using far = through(prefix(`echo $$ >${path('transport')}; setsid "$@"; exit`));
  const failure = rejection(far.capture(`echo once; ${sleep}`));
  await until(() => pids().length === 1);
  await capture(`kill -KILL $(cat ${path('transport')})`);
  expect(await failure).toMatchObject({
    code: 'BROOD_CONNECTION',
    mayHaveStarted: true,
    result: { stdout: 'once\n' },
  });
  expect((await failure).message).toContain('may have started: the transport was killed by SIGKILL');
  expect(related()).toEqual([]);
});

test('an idle link that has gone silent is made anew, even if a new call gets through', async () => {
  const path = scratch();
  const notingPid = `case $3 in *guardian) echo $$ >${path('link')} ;; esac; exec "$@"`;
  await using far = through(prefix(notingPid), { linkTimeout: 2000 });
  await far.capture(['true']);
  await capture(`kill -STOP $(cat ${path('link')})`);
  expect(await far.capture(`echo once >>${path('runs')}; cat ${path('runs')}`)).toBe('once\n');
});

test('with no /proc, a stop still reaches the group and the descendants', async () => {
  const { sleep, pids } = sleepersOf();
  await using far = through(prefix('sed -u s,/proc/,/none/,g | setsid "$@"'));
  const child = far.start(`(${sleep} &); setsid ${sleep} & ${sleep}`);
  await until(() => pids().length === 3);
  expect([(await child.stop()).signal, pids()]).toEqual(['SIGTERM', []]);
});

test('the fakes match the command as it was written, and record where it was to run', async () => {
  await withFakeCommands(async (fake) => {
    await using web = ssh('deploy@web1', { sshArgs: ['-F', '/no/such/config'], cwd: '/srv' });
    await using box = through(['env']);
    fake.on(['uptime'], { stdout: 'up\n' });
    fake.passThrough(['tr', 'a-z', 'A-Z']);
    expect(await web.runWithCapture(['uptime'])).toMatchObject({ stdout: 'up\n', host: 'deploy@web1' });
    expect(await box.capture(pipeline(['uptime'], ['tr', 'a-z', 'A-Z']))).toBe('UP\n');
    await capture(['uptime']);
    expect(fake.calls.map(({ line, host }) => [line, host])).toEqual([
      ['uptime', 'deploy@web1'],
      ['uptime', 'env'],
      ['tr a-z A-Z', 'env'],
      ['uptime', undefined],
    ]);
    expect(fake.calls[0]?.options).toStrictEqual({ cwd: '/srv' });
  });
});

test('the main entry has none of it', async () => {
  const { stdout } = await runProgram(`
    import { Session } from 'node:inspector';
    await import('@brood/runner');
    const session = new Session();
    session.connect();
    session.on('Debugger.scriptParsed', ({ params }) => console.log(params.url));
    session.post('Debugger.enable');`);
  expect(stdout.match(/runner\/dist\/.*/g)).toEqual(['runner/dist/index.js']);
});
