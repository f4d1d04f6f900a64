import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runWithCapture } from '@brood/runner';
import { ConnectionError, ssh } from '@brood/runner/remote';
import { expect, onTestFinished, test, vi } from 'vitest';
import { writeFiles } from '../../test-support/files.ts';
import { rejection, until } from '../../test-support/processes.ts';
import { startProgram, writeProgram } from '../../test-support/program.ts';
import { scratch } from '../../test-support/scratch.ts';
import { allPids, commandOf, sleepersOf } from '../../test-support/sleepers.ts';
import { startSshd } from '../../test-support/sshd.ts';
import { CTRL_C, inTerminal } from '../../test-support/terminal.ts';
import { relayTo } from './relay.ts';

const family = (sleep: string) => `(setsid ${sleep} &); trap '' TERM; ${sleep}`;
const importing = (sshArgs: string[]) =>
  `import { ssh } from '@brood/runner/remote'; const far = ssh('far', ${JSON.stringify({ sshArgs })});`;

test.each(['sh', 'bash', 'zsh', 'fish', 'tcsh'])(
  'words stay text, and a login script stays out, under %s',
  async (shell) => {
    const banner = scratch({ banner: 'Keep out\n' })('banner');
    // The account's own shell cannot be changed, so it hands the line over unread.
    await using server = await startSshd([
      `Banner ${banner}`,
      `ForceCommand exec ${shell} -c "$SSH_ORIGINAL_COMMAND"`,
    ]);
    const noise = `printf Hello; sh -c 'printf Beware >&2'; touch ${server.home}/greeted\n`;
    writeFiles(
      server.home,
      Object.fromEntries(
        ['.bashrc', '.zshenv', '.tcshrc', '.config/fish/config.fish'].map((name) => [name, noise]),
      ),
    );
    await using far = ssh('far', { sshArgs: server.args });
    const words = [
      "it's",
      '\\',
      '\\\\',
      '!1',
      'a\nb',
      '$HOME',
      '(exit)',
      '{a,b}',
      '~',
      '*',
      '%self',
      '"',
      '',
    ];
    const result = await far.runWithCapture(['printf', '%s|', ...words], { env: { A: words.join('') } });
    expect(result).toMatchObject({ stdout: `${words.join('|')}|`, stderr: '' });
    if (shell !== 'sh') expect(existsSync(join(server.home, 'greeted'))).toBe(true);
  },
);

test('commands share one connection, whose socket is private and goes with the runner', async () => {
  const path = scratch();
  await using server = await startSshd();
  vi.stubEnv('TMPDIR', path());
  onTestFinished(() => void vi.unstubAllEnvs());
  {
    await using far = ssh('far', { sshArgs: server.args });
    const peers = await Promise.all([1, 2, 3, 4, 5].map(() => far.with({}).capture('echo $SSH_CONNECTION')));
    expect([new Set(peers).size, server.logins()]).toEqual([1, 1]);
    const [folder] = readdirSync(path()) as [string];
    expect([statSync(path(folder)).mode & 0o777, readdirSync(path(folder))]).toEqual([0o700, ['s']]);
  }
  expect(readdirSync(path())).toEqual([]);
  expect(allPids().map(commandOf).join()).not.toContain(path());
});

test.each(['', "process.kill(process.pid, 'SIGKILL')"])(
  'the end of the process closes the connection: %s',
  async (ending) => {
    const path = scratch();
    await using server = await startSshd();
    const source = `${importing(server.args)} await far.run(['echo', 'ran']); ${ending}`;
    const { stdout } = await startProgram(source, { env: { ...process.env, TMPDIR: path() } }).ended;
    expect(stdout).toBe('ran\n');
    await until(() => readdirSync(path()).length === 0 && !allPids().map(commandOf).join().includes(path()));
  },
);

test('more commands than MaxSessions all run, and at the same time', async () => {
  const path = scratch();
  await using server = await startSshd(['MaxSessions 3']);
  await using far = ssh('far', { sshArgs: server.args });
  const children = Array.from({ length: 25 }, (_, index) =>
    far.start(`echo once >>${path(String(index))}; cat`, { stdin: 'pipe', capture: true }),
  );
  await until(() => readdirSync(path()).length === 25);
  for (const child of children) child.stdin.end('done');
  for (const child of children) expect(await child.wait()).toMatchObject({ stdout: 'done', stderr: '' });
  for (const name of readdirSync(path())) expect(readFileSync(path(name), 'utf8')).toBe('once\n');
});

test('many runners at once do not make the server drop connections', async () => {
  await using server = await startSshd(['MaxStartups 10:100:10']);
  const ask = async () => {
    await using far = ssh('far', { sshArgs: server.args });
    return await far.capture(['printf', 'x']);
  };
  expect((await Promise.all(Array.from({ length: 20 }, ask))).join('')).toBe('x'.repeat(20));
});

test('commands past MaxSessions take turns if no second connection can log in', async () => {
  await using server = await startSshd(['MaxSessions 2']);
  await using far = ssh('far', { sshArgs: server.args });
  await far.capture(['true']);
  writeFileSync(join(server.home, 'user.pub'), '');
  const outputs = await Promise.all([1, 2, 3].map((index) => far.capture(`sleep 2; echo ${index}`)));
  expect([outputs, server.logins()]).toEqual([['1\n', '2\n', '3\n'], 1]);
});

test.each([
  ['known_hosts', 'Host key verification failed'],
  ['user.pub', 'Permission denied (publickey)'],
])("with %s empty, the error has ssh's own words", async (file, words) => {
  await using server = await startSshd();
  writeFileSync(join(server.home, file), '');
  await using far = ssh('far', { sshArgs: server.args });
  const error = await rejection(far.capture(['true']));
  expect(error).toMatchObject({
    name: 'ConnectionError',
    mayHaveStarted: false,
    message: expect.stringContaining(words),
  });
});

test("a jump host and a config's wish for a terminal or a command of its own do no harm", async () => {
  await using server = await startSshd();
  const config = join(server.home, 'ssh_config');
  const extra = 'Host far\nProxyJump jump\nRequestTTY force\nRemoteCommand exit 9\nControlPersist 60\n';
  writeFileSync(config, readFileSync(config, 'utf8') + extra);
  await using far = ssh('far', { sshArgs: server.args });
  expect([await far.capture(['cat'], { input: 'a\r\n\x04b' }), server.logins()]).toEqual(['a\r\n\x04b', 2]);
});

test.each(['a stop', 'our death'])('a ProxyCommand that hangs does not outlive %s', async (ending) => {
  const { sleep, pids } = sleepersOf();
  const sshArgs = ['-F', '/dev/null', '-o', `ProxyCommand=${sleep}`];
  const { child, ended } = startProgram(`${importing(sshArgs)}
    const command = far.start(['true'], { stdin: 'ignore' });
    process.stdin.resume().on('end', () => command.stop());`);
  await until(() => pids().length === 1);
  if (ending === 'a stop') child.stdin?.end();
  else child.kill('SIGKILL');
  await ended;
  await until(() => pids().length === 0);
});

test("the master that a jump host's config keeps outlives a link that is given up", async () => {
  await using server = await startSshd();
  const config = join(server.home, 'ssh_config');
  const shared = `Host jump\nControlMaster auto\nControlPersist 60\nControlPath ${server.home}/jump\n`;
  writeFileSync(config, `${readFileSync(config, 'utf8')}${shared}Host far\nProxyJump jump\n`);
  const relay = await relayTo(server.port);
  const far = ssh('far', { sshArgs: [...server.args, ...relay.args] });
  await far.capture(['true']);
  relay.freeze();
  await far[Symbol.asyncDispose]();
  expect(await runWithCapture(['ssh', ...server.args, '-O', 'exit', 'jump'])).toMatchObject({ ok: true });
});

test('a cut link is a ConnectionError, the far tree ends, and the next command connects anew', async () => {
  const { sleep, pids, related } = sleepersOf();
  await using server = await startSshd();
  const relay = await relayTo(server.port);
  await using far = ssh('far', { sshArgs: [...server.args, ...relay.args], killGrace: 100 });
  const child = far.start(`echo begun; ${family(sleep)}`, { capture: true });
  await until(() => pids().length === 2 && child.output.stdout);
  relay.cut();
  const error = await rejection(child.wait());
  expect(error).toBeInstanceOf(ConnectionError);
  expect(error).toMatchObject({ mayHaveStarted: true, result: { stdout: 'begun\n', exitCode: null } });
  expect(error.message).toMatch(
    /^Command on far lost its connection, and may have started: .*(?:closed|reset|Broken)/,
  );
  await until(() => related().length === 0);
  expect([await far.capture(['echo', 'back']), pids()]).toEqual(['back\n', []]);
});

test.each(['wait', 'stop'] as const)(
  'a frozen link ends the far tree, and %s() does not hang',
  async (verb) => {
    const { sleep, pids, related } = sleepersOf();
    await using server = await startSshd();
    const relay = await relayTo(server.port);
    await using far = ssh('far', {
      sshArgs: [...server.args, ...relay.args],
      killGrace: 100,
      linkTimeout: 4000,
    });
    const child = far.start(`yes & ${family(sleep)}`, { stdout: () => {}, throwOnError: false });
    await until(() => pids().length === 2);
    relay.freeze();
    const { error } = await child[verb]();
    expect(error).toMatchObject({
      mayHaveStarted: true,
      message: expect.stringContaining('silent for 4000 ms'),
    });
    await until(() => related().length === 0);
  },
);

test('Ctrl-C leaves the link up, so that a handler can stop the command and go on', async () => {
  const { sleep, pids } = sleepersOf();
  await using server = await startSshd();
  const program = writeProgram(`${importing(server.args)}
    const aborter = new AbortController();
    process.on('SIGINT', () => aborter.abort({ signal: 'SIGINT' }));
    const error = await far.run('read word; echo "got $word"; ${sleep}', { signal: aborter.signal }).catch((error) => error);
    await far.run(['echo', error.name]);`);
  const terminal = inTerminal(`${process.execPath} ${program}`);
  terminal.type('this\n');
  await terminal.shows(/got this/);
  await until(() => pids().length === 1);
  terminal.type(CTRL_C);
  expect(await terminal.ended).toMatchObject({ exitCode: 0, screen: expect.stringContaining('AbortError') });
  expect([pids(), server.logins()]).toEqual([[], 1]);
});

test('ssh can ask about a host key at the terminal', async () => {
  await using server = await startSshd();
  writeFileSync(join(server.home, 'known_hosts'), '');
  const source = `${importing([...server.args, '-oStrictHostKeyChecking=ask'])} await far.run(['echo', 'inside']);`;
  const terminal = inTerminal(`${process.execPath} ${writeProgram(source)}`);
  await terminal.shows(/continue connecting/);
  terminal.type('yes\n');
  expect(await terminal.ended).toMatchObject({ exitCode: 0, screen: expect.stringContaining('inside') });
});
