import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, readFileSync } from 'node:fs';
import { spawn, spawnAndWait } from '@brood/core';
import { describe, expect, test } from 'vitest';
import { isNative } from '../../../test-support/engine.ts';
import { rejection } from '../../../test-support/processes.ts';
import { runProgram } from '../../../test-support/program.ts';
import { isRoot, testAsRoot } from '../../../test-support/root.ts';
import { scratch } from '../../../test-support/scratch.ts';
import { outputOf } from './support/output.ts';
import { statusOf } from './support/trees.ts';

const NOBODY = 65534;
const ownStatus = () => readFileSync('/proc/self/status', 'utf8').match(/^(?:Umask|Uid|Gid|Groups).*/gm);

async function expectRefusal(starting: Promise<unknown>, name: string, message: RegExp) {
  expect(await rejection(starting)).toMatchObject({ name, message: expect.stringMatching(message) });
}

const expectToNeedNative = (starting: Promise<unknown>) =>
  expectRefusal(starting, 'OptionError', /needs the native engine/);

test.each([0, 0o027, 0o777])('umask %d applies to the child alone', async (umask) => {
  const before = ownStatus();
  expect(Number.parseInt(await outputOf('umask', { umask }), 8)).toBe(umask);
  expect(ownStatus()).toEqual(before);
});

describe('rlimits', () => {
  const limitsOf = async (rlimits) =>
    (await outputOf(['cat', '/proc/self/limits'], { rlimits })).replace(/ +/g, ' ');

  test('are set in the units of setrlimit, for the child alone', async () => {
    const before = readFileSync('/proc/self/limits', 'utf8');
    const big = 2 ** 33;
    const limits = await limitsOf({
      ...{ nofile: 64, cpu: [5, 9], fsize: [1024, Infinity], core: 0, nproc: [900, 1000] },
      ...{ data: big, stack: 2 ** 22, rss: big, memlock: 4096, as: 2 * big },
    });
    const expected = [
      ...['open files 64 64', 'cpu time 5 9', 'file size 1024 unlimited', 'core file size 0 0'],
      ...['processes 900 1000', `data size ${big} ${big}`, 'stack size 4194304 4194304'],
      ...[`resident set ${big} ${big}`, 'locked memory 4096 4096', `address space ${2 * big} ${2 * big}`],
    ];
    for (const line of expected) expect(limits).toContain(`Max ${line} `);
    expect(readFileSync('/proc/self/limits', 'utf8')).toBe(before);
  });

  test.each([
    [{ locks: 7 }, 'file locks 7 7'],
    [{ sigpending: 8 }, 'pending signals 8 8'],
    [{ msgqueue: 9 }, 'msgqueue size 9 9'],
    [{ rttime: 10 }, 'realtime timeout 10 10'],
    [{ fsize: 100 }, 'file size 100 100'],
  ])('%j, which sh cannot set, needs the native engine', async (rlimits, line) => {
    if (isNative) expect(await limitsOf(rlimits)).toContain(`Max ${line} `);
    else await expectToNeedNative(limitsOf(rlimits));
  });

  test('are enforced', async () => {
    const stdout = { file: scratch()('big') };
    const result = await spawnAndWait(['yes'], { stdout, rlimits: { fsize: 4096, core: 0 } });
    expect(result.signal).toBe('SIGXFSZ');
    expect(readFileSync(stdout.file)).toHaveLength(4096);
  });

  test('that the system refuses fail the start', async () => {
    await expectRefusal(limitsOf({ nofile: 2 ** 40 }), 'SpawnError', /cannot be given those rlimits.*EPERM/);
  });
});

describe('uid and gid', () => {
  test.each([{}, { umask: 0 }])(
    'change the child alone for root, and are refused to others: %j',
    async (more) => {
      const before = ownStatus();
      const ids = outputOf('id -u; id -ru; id -G', { uid: NOBODY - 1, gid: NOBODY - 2, cwd: '/', ...more });
      if (isRoot) expect(await ids).toBe(`${NOBODY - 1}\n${NOBODY - 1}\n${NOBODY - 2}\n`);
      else await expectRefusal(ids, 'SpawnError', /cannot change to uid 65533 and gid 65532.*EPERM/);
      expect(ownStatus()).toEqual(before);
    },
  );

  testAsRoot('leave the child able to open its own pipes by name, on the native engine', async () => {
    const output = outputOf('echo out >/dev/stdout || echo socket', {
      uid: NOBODY,
      cwd: '/',
      stderr: 'ignore',
    });
    expect(await output).toBe(isNative ? 'out\n' : 'socket\n');
  });

  test('may always be our own', async () => {
    expect(await outputOf(['id', '-u'], { uid: process.getuid(), gid: process.getgid() })).toBe(
      `${process.getuid()}\n`,
    );
  });

  test('are refused to a process that is not root, as is chroot', async () => {
    const { stdout } = await runProgram(`import { spawnAndWait } from '@brood/core';
      await spawnAndWait('true');
      process.chdir('/');
      if (process.getuid() === 0) { process.setgid(${NOBODY}); process.setuid(${NOBODY}); }
      for (const options of [{ uid: 0 }, { gid: 0 }, { chroot: '/' }])
        await spawnAndWait('true', options).catch((error) => console.log(error.cause.code, error.message.split(':')[0]));`);
    const because = 'EPERM Command could not start, because it cannot change';
    expect(stdout).toBe(`${because} to uid 0\n${because} to gid 0\n${because} its root to /\n`);
  });
});

describe('chroot', () => {
  /** A root with a shell in it, under a name that does not exist outside. */
  function jail() {
    const path = scratch({ 'home/note': 'inside\n' });
    const libraries = execFileSync('ldd', ['/bin/sh'], { encoding: 'utf8' }).match(/\/\S+/g);
    for (const file of libraries) cpSync(file, path(file), { dereference: true });
    cpSync('/bin/sh', path('bin/jailed'), { dereference: true });
    chmodSync(path(), 0o755);
    return { chroot: path(), shell: 'jailed', env: { PATH: '/bin' } };
  }
  const expectForRoot = async (output: Promise<string>, expected: string) => {
    if (isRoot) expect(await output).toBe(expected);
    else await expectRefusal(output, 'SpawnError', /cannot change its root.*EPERM/);
  };

  test('confines the child, which starts at the new root', async () => {
    const line = 'pwd -P; read -r note <../../home/note; echo $note; [ -e /etc ] || echo alone';
    await expectForRoot(outputOf(line, jail()), '/\ninside\nalone\n');
  });

  test('comes before the change of user', async () => {
    const line = '[ -w /home/note ] || echo powerless';
    await expectForRoot(outputOf(line, { ...jail(), uid: NOBODY, gid: NOBODY }), 'powerless\n');
  });

  test('takes cwd as a path inside it, on the native engine', async () => {
    const output = outputOf('pwd -P', { ...jail(), cwd: '/home' });
    await (isNative ? expectForRoot(output, '/home\n') : expectToNeedNative(output));
  });

  test('names what is missing', async () => {
    const missing = spawnAndWait('true', { chroot: '/no/such/root' });
    await expectRefusal(missing, 'SpawnError', /the new root \/no\/such\/root does not exist/);
    const outside = spawnAndWait(['ls'], { chroot: jail().chroot });
    await expectRefusal(outside, 'SpawnError', isRoot ? /ls was not found in PATH/ : /not found|EPERM/);
  });
});

describe('processGroup', () => {
  test("is the child's own under 'new', and ours under 'inherit'", async () => {
    await using apart = spawn(['sleep', 300], { processGroup: 'new' });
    await using among = spawn(['sleep', 300], { processGroup: 'inherit' });
    expect(statusOf(apart.pid).group).toBe(apart.pid);
    expect(statusOf(among.pid).group).toBe(statusOf(process.pid).group);
  });

  test("is the child's own by default, where there is no terminal", async () => {
    const source = `import { spawnAndWait } from '@brood/core';
      await spawnAndWait('read -r pid name state parent group rest </proc/$$/stat; echo $((group == pid))');`;
    expect((await runProgram(source, { detached: true })).stdout).toBe('1\n');
  });

  test('joins a group on the native engine, whose other members outlive the newcomer', async () => {
    await using leader = spawn(['sleep', 300], { processGroup: 'new' });
    if (!isNative) return expectToNeedNative(spawnAndWait('true', { processGroup: leader.pid }));
    const member = spawn(['sleep', 300], { processGroup: leader.pid });
    expect(statusOf(member.pid).group).toBe(leader.pid);
    await member.stop();
    expect(await leader.wait({ timeout: 20 })).toBeUndefined();
    const nowhere = spawnAndWait('true', { processGroup: member.pid });
    await expectRefusal(nowhere, 'SpawnError', /cannot join process group \d+/);
  });
});

test('argv0 together with what needs a shell needs the native engine', async () => {
  const output = outputOf('echo "$0"', { argv0: 'mine', umask: 0 });
  if (isNative) expect(await output).toBe('mine\n');
  else await expectToNeedNative(output);
});
