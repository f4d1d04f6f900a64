import { chmodSync, readFileSync } from 'node:fs';
import { replaceProcess } from '@brood/core';
import { describe, expect, test } from 'vitest';
import { isNative } from '../../../test-support/engine.ts';
import { rejection, until } from '../../../test-support/processes.ts';
import { runProgram, startProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';
import { sleepers } from './support/trees.ts';

const isReplaced = isNative || 'execve' in process;

const replacing = (
  command,
  options = {},
  before = '',
) => `import { replaceProcess, spawn } from '@brood/core';
  ${before};
  await replaceProcess(${JSON.stringify(command)}, ${JSON.stringify(options)});`;

describe('the process', () => {
  test('ends as the command does, with nothing of its own after that', async () => {
    const before = `process.on('exit', () => console.log('exit listener')); console.log('before')`;
    expect(await runProgram(replacing('echo during; exit 7', {}, before))).toEqual({
      stdout: 'before\nduring\n',
      stderr: '',
      exitCode: 7,
      signal: null,
    });
  });

  test.each(['SIGTERM', 'SIGKILL', 'SIGPIPE', 'SIGUSR1'])(
    'dies by %s if the command does',
    async (signal) => {
      expect(await runProgram(replacing(`kill -s ${signal.slice(3)} $$`))).toMatchObject({
        signal,
        stderr: '',
      });
    },
  );

  test('keeps its pid where the system can replace it', async () => {
    const { child, ended } = startProgram(replacing('echo $$'));
    expect(Number((await ended).stdout) === child.pid).toBe(isReplaced);
  });

  test('passes signals to the command, and not to its own listeners', async () => {
    const line = `trap 'echo trapped; exit 5' TERM; echo ready; read -r line`;
    const { child, output, ended } = startProgram(replacing(line, {}, `process.on('SIGTERM', console.log)`));
    await until(() => output.stdout);
    child.kill('SIGTERM');
    expect(await ended).toMatchObject({ stdout: 'ready\ntrapped\n', exitCode: 5 });
  });

  test('first writes all of its pending output', async () => {
    const { stdout } = await runProgram(replacing('printf y', {}, `process.stdout.write('x'.repeat(3e6))`));
    expect([stdout.length, stdout.indexOf('y')]).toEqual([3_000_001, 3_000_000]);
  });

  test('has its running children stopped, at once where it is truly replaced', async () => {
    const { sleep, number } = sleepers();
    const wait = `spawn('${sleep}'); await new Promise((go) => process.stdin.once('data', go)); process.stdin.destroy()`;
    const { child, output, ended } = startProgram(replacing('echo ready; read -r line', {}, wait));
    await number(1);
    child.stdin.write('\n');
    await until(() => output.stdout);
    if (isReplaced) await number(0);
    child.stdin.end('\n');
    expect(await ended).toMatchObject({ exitCode: 0 });
    await number(0);
  });
});

describe('the command', () => {
  test('gets its options', async () => {
    const path = scratch();
    const options = {
      cwd: path(),
      env: { A: 'a' },
      umask: 0o27,
      rlimits: { nofile: 40 },
      processGroup: 'new',
    };
    const redirected = { stdout: { file: path('log') }, stderr: 'merge', fds: { 3: 1 } };
    const line = 'pwd; echo $A >&2; umask; ulimit -n; echo three >&3';
    const ended = await runProgram(replacing(line, { ...options, ...redirected }), { detached: true });
    expect(ended).toMatchObject({ stdout: 'three\n', stderr: '', exitCode: 0 });
    expect(readFileSync(path('log'), 'utf8')).toBe(`${path()}\na\n0027\n40\n`);
  });

  test('starts with no signal ignored or blocked, and no descriptor of Node', async () => {
    // With no pipeline, the shell has no descriptor of its own while `ls` looks.
    const line = `grep -E '^Sig(Ign|Blk)' /proc/self/status; ls /proc/$$/fd; :`;
    const { stdout } = await runProgram(replacing(line, { shell: 'bash' }), {
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    // From 16 up are those that Node itself inherited, and leaves open.
    const low = stdout.replace(/^\d\d+\n/gm, (fd) => (Number(fd) < 16 ? fd : ''));
    expect(low).toMatch(/^SigBlk:\s+0+\nSigIgn:\s+0+\n0\n1\n2\n$/);
  });

  test('may be a script with no #! line', async () => {
    const script = scratch({ script: 'echo "got $1"' })('script');
    chmodSync(script, 0o755);
    expect(await runProgram(replacing([script, 'it']))).toMatchObject({ stdout: 'got it\n', exitCode: 0 });
  });

  test.each([
    [['no-such-program'], {}],
    [['true'], { cwd: '/no/such' }],
    [['true'], { rlimits: { nofile: 2 ** 40 } }],
  ])('that cannot start is a SpawnError, and the process goes on unchanged: %#', async (command, options) => {
    const { stdout } = await runProgram(`import { replaceProcess, spawn } from '@brood/core';
      process.on('SIGTERM', () => {});
      const child = spawn(['sleep', 300]);
      const state = () => [process.cwd(), process.umask(), process.listeners('SIGTERM')].join();
      const before = state();
      const error = await replaceProcess(${JSON.stringify(command)}, { cwd: '/', umask: 7, ...${JSON.stringify(options)} })
        .catch((error) => error);
      console.log(error.name, state() === before, await child.wait({ timeout: 50 }));
      await child.stop();`);
    expect(stdout).toBe('SpawnError true undefined\n');
  });

  test('that only the kernel refuses ends the process as it would end a shell', async () => {
    const { exitCode, stderr } = await runProgram(replacing(['true', 'x'.repeat(200_000)], { umask: 0 }));
    expect(stderr).toMatch(/too long/);
    expect(exitCode).toBe(isNative ? 126 : 1);
  });
});

test.each([
  [{ timeout: 1 }, 'Option timeout does not apply'],
  [{ cleanup: false }, 'Option cleanup does not apply'],
  [{ stdout: 'pipe' }, "Option stdout is 'pipe'"],
])('%j is refused, since nothing is left to see to it', async (options, message) => {
  expect((await rejection(replaceProcess(['/no/such/program'], options))).message).toContain(message);
});
