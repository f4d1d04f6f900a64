import { getEventListeners } from 'node:events';
import {
  chmodSync,
  closeSync,
  copyFileSync,
  openSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { SpawnError, spawn, spawnAndWait } from '@brood/core';
import { describe, expect, test } from 'vitest';
import { isNative } from '../../../test-support/engine.ts';
import { rejection } from '../../../test-support/processes.ts';
import { runProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';

function folderOfFaults() {
  const scripts = { orphan: '#!/no/such/shell\n', windows: '#!/bin/sh\r\ntrue\r\n' };
  const path = scratch({ ...scripts, plain: 'true', 'folder/file': '' });
  for (const name of Object.keys(scripts)) chmodSync(path(name), 0o755);
  symlinkSync('nowhere', path('dangling'));
  return path;
}

// On the portable engine, umask puts a shell between us and the program, which must not hide the failure.
describe.each([{}, { umask: 0o22 }])('with %j, a failure to start names its true cause', (route) => {
  test.each([
    [['no-such-program'], {}, 'the program no-such-program was not found in PATH', 'ENOENT', 127],
    [['ls -l'], {}, 'Give each argument as an item of its own', 'ENOENT', 127],
    [['./missing'], {}, 'the program ./missing does not exist', 'ENOENT', 127],
    [['./dangling'], {}, 'the program ./dangling does not exist', 'ENOENT', 127],
    ['true', { shell: '/no/shell' }, 'the program /no/shell does not exist', 'ENOENT', 127],
    [['./plain'], {}, './plain is not executable', 'EACCES', 126],
    [['plain'], { env: { PATH: '/usr/bin:.' } }, './plain is not executable', 'EACCES', 126],
    [['./folder'], {}, './folder is a directory', 'EACCES', 126],
    [['./orphan'], {}, 'the interpreter /no/such/shell of ./orphan does not exist', 'ENOENT', 127],
    [['./windows'], {}, 'The script has Windows line endings', 'ENOENT', 127],
    [['true'], { cwd: '/no/such' }, 'the working directory /no/such does not exist', 'ENOENT', 126],
    [
      ['true'],
      { cwd: '/etc/passwd' },
      'the working directory /etc/passwd is not a directory',
      'ENOTDIR',
      126,
    ],
    [['true', 'x'.repeat(200_000)], {}, 'its arguments and environment are too long', 'E2BIG', 126],
  ])('%#: $2', async (command, options, reason, code, effectiveCode) => {
    const child = spawn(command, { cwd: folderOfFaults()(), ...route, ...options });
    const error = await rejection(child.wait());
    expect(error).toBeInstanceOf(SpawnError);
    expect(error.message.split('\n')[0]).toContain(reason);
    expect(error).toMatchObject({ code: 'BROOD_SPAWN', cause: { code } });
    expect(child.result).toMatchObject({ ok: false, pid: undefined, exitCode: null, effectiveCode });
  });

  test.each([
    ['no-such-program', { env: { PATH: 'closed:/usr/bin' } }, 'was not found in PATH', 'ENOENT', 127],
    ['closed/tool', {}, 'closed/tool is inside a directory that may not be entered', 'EACCES', 126],
    ['./link', {}, './link is inside a directory that may not be entered', 'EACCES', 126],
    ['./script', {}, './script cannot be run: permission denied', 'EACCES', 126],
    ['true', { cwd: 'closed' }, 'the working directory closed may not be entered', 'EACCES', 126],
    ['true', { cwd: 'closed/sub' }, 'closed/sub is inside a directory that may not be', 'EACCES', 126],
  ])('past a closed directory: $2', async (program, options, reason, code, effectiveCode) => {
    const path = scratch({ 'closed/tool': '', 'closed/sub/file': '', script: '#!closed/tool\n' });
    symlinkSync('closed/tool', path('link'));
    for (const name of ['.', 'closed/tool', 'script']) chmodSync(path(name), 0o755);
    chmodSync(path('closed'), 0o600);
    const { stdout } = await runProgram(`import { spawn, spawnAndWait } from '@brood/core';
      await spawnAndWait(['true'], ${JSON.stringify(route)});
      process.chdir(${JSON.stringify(path())});
      if (process.getuid() === 0) process.setuid(65534);
      const child = spawn(['${program}'], ${JSON.stringify({ ...route, ...options })});
      const { message, cause } = await child.wait().catch((error) => error);
      console.log(JSON.stringify([message, cause.code, child.result.effectiveCode]));`);
    chmodSync(path('closed'), 0o700);
    expect(JSON.parse(stdout)).toEqual([expect.stringContaining(reason), code, effectiveCode]);
  });
});

test.each([{}, { umask: 0o22 }, { inheritEnv: false }])(
  'with %j, a command starts though our own directory is closed',
  async (route) => {
    const folder = scratch()();
    const { stdout, stderr } = await runProgram(`import { chmodSync } from 'node:fs';
      import { spawnAndWait } from '@brood/core';
      await spawnAndWait(['true'], ${JSON.stringify(route)});
      process.chdir(${JSON.stringify(folder)});
      chmodSync('.', 0o600);
      if (process.getuid() === 0) process.setuid(65534);
      await spawnAndWait(['echo', 'ran'], ${JSON.stringify(route)});`);
    chmodSync(folder, 0o700);
    expect([stdout, stderr]).toEqual(['ran\n', '']);
  },
);

describe('a SpawnError', () => {
  test("has the command's name, its line, and the caller's stack", async () => {
    const error = await rejection(spawnAndWait(['no-such-program', 'a b'], { name: 'build' }));
    expect(error.message).toMatch(/^Command build could not start, because .*\n\$ no-such-program 'a b'$/);
    expect(error.stack.split('\n')[2]).toContain(import.meta.filename);
  });

  test('tells of a program that is still open for writing', async () => {
    const program = scratch()('busy');
    copyFileSync('/bin/true', program);
    const fd = openSync(program, 'r+');
    const error = await rejection(spawnAndWait([program])).finally(() => closeSync(fd));
    expect(error.message).toMatch(/busy cannot be run: .*\(ETXTBSY\)/);
    expect(await spawnAndWait([program])).toMatchObject({ ok: true });
  });

  test('tells of a program for another machine, which the portable engine leaves to sh', async () => {
    const path = scratch();
    const foreign = readFileSync('/bin/true').subarray(0, 64);
    foreign.writeUInt16LE(0xfffe, 18);
    writeFileSync(path('foreign'), foreign, { mode: 0o755 });
    const ending = spawnAndWait(['./foreign'], { cwd: path(), stderr: 'ignore' });
    if (isNative) expect((await rejection(ending)).message).toContain('is not a program for this system');
    else expect(await ending).toMatchObject({ ok: false });
  });
});

describe('failed starts leave nothing behind', () => {
  test('a thousand of them, with files, pipes, a timeout and one shared AbortSignal', async () => {
    const path = scratch({ input: '' });
    const { signal } = new AbortController();
    const files = { stdin: { file: path('input') }, stderr: { file: path('log') } };
    // Node forks before it finds out, so most fail sooner: on their last file.
    const causes = (count: number) => (count % 10 ? { fds: { 3: { file: path('no/folder') } } } : {});
    for (let count = 0; count < 1000; count++) {
      const child = spawn(['/no/program'], {
        ...files,
        ...causes(count),
        stdout: 'pipe',
        signal,
        timeout: 1e6,
      });
      expect(await rejection(child.wait())).toBeInstanceOf(SpawnError);
    }
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });

  test.each([false, true])(
    'at every count of free descriptors, with the guardian running: %s',
    async (warm) => {
      const { stdout, stderr } = await runProgram(
        `import { closeSync, openSync, readdirSync } from 'node:fs';
      import { execFileSync } from 'node:child_process';
      import { engineInfo, spawn } from '@brood/core';
      execFileSync('prlimit', ['--nofile=64', '--pid', String(process.pid)]);
      process.stdout, process.stderr;
      const settle = async () => { for (let turn = 0; turn < 5; turn++) await new Promise(setImmediate); };
      const attempt = () => spawn('true', { stdin: 'pipe', stdout: 'pipe', stderr: 'pipe', fds: { 3: 'pipe' } })
        .wait().then(() => 'ran', (error) => error.name + ' ' + error.cause?.code).finally(settle);
      if (${warm}) await attempt();
      const before = readdirSync('/proc/self/fd').length;
      const outcomes = new Set();
      for (let free = 0; free < 24; free++) {
        const held = [];
        try { for (;;) held.push(openSync('/dev/null')); } catch {}
        for (const fd of held.splice(0, free)) closeSync(fd);
        outcomes.add(await attempt());
        for (const fd of held) closeSync(fd);
      }
      console.log(JSON.stringify([[...outcomes], readdirSync('/proc/self/fd').length - before, engineInfo().name]));`,
        { detached: true, env: { ...process.env, BROOD_ENGINE: isNative ? '' : 'portable' } },
      );
      expect(stderr).toBe('');
      const [outcomes, growth, engine] = JSON.parse(stdout);
      expect(outcomes).toEqual(['SpawnError EMFILE', 'ran']);
      expect(engine).toBe(isNative ? 'native' : 'portable');
      // The guardian's pipe, ledger and pidfd, the spare, and Node's own spare.
      expect(growth).toBeLessThanOrEqual(warm ? 0 : 5);
    },
  );

  test('when there are too many processes', async () => {
    const { stdout, stderr } = await runProgram(`import { spawnAndWait } from '@brood/core';
      await spawnAndWait('true');
      process.chdir('/');
      const limit = spawnAndWait(['prlimit', '--nproc=1:', '--pid', process.pid]);
      await limit;
      if (process.getuid() === 0) process.setuid(65534);
      await spawnAndWait('true').catch((error) => console.log(error.message));`);
    expect({ stdout, stderr }).toEqual({
      stdout: 'Command could not start, because there are too many processes (EAGAIN)\n$ true\n',
      stderr: '',
    });
  });
});
