import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { buffer, text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { spawn } from '@brood/core';
import { describe, expect, test } from 'vitest';
import { isAlive, rejection, until } from '../../../test-support/processes.ts';
import { runProgram } from '../../../test-support/program.ts';
import { nextLines } from './support/output.ts';
import { sleepers } from './support/trees.ts';

const digest = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');

describe('a child', () => {
  test('tells what it is, and how it ended once it has', async () => {
    const child = spawn('echo $$; read -r line', { name: 'reader', stdin: 'pipe', stdout: 'pipe' });
    expect(await nextLines(child.stdout)).toEqual([String(child.pid)]);
    expect(child).toMatchObject({ name: 'reader', command: 'echo $$; read -r line', running: true });
    expect([child.result, child.stderr, child.fds]).toEqual([undefined, undefined, {}]);
    child.stdin.write('\n');
    const result = await child.wait();
    expect(child.running).toBe(false);
    expect(child.result).toBe(result);
    expect(await child.wait()).toBe(result);
    expect(await child.stop()).toBe(result);
  });

  test('gets its result though nobody waits', async () => {
    const child = spawn('exit 4');
    expect(await until(() => child.result)).toMatchObject({ exitCode: 4 });
  });

  test('is not harmed by a wait that gives up', async () => {
    const child = spawn(['cat'], { stdin: 'pipe' });
    expect(await child.wait({ timeout: 0 })).toBeUndefined();
    expect(await child.wait({ timeout: 20 })).toBeUndefined();
    child.stdin.end();
    expect(await child.wait({ timeout: 2 ** 32 })).toMatchObject({ ok: true });
  });

  test('refuses bad options to wait()', async () => {
    const child = spawn(['true']);
    expect((await rejection(child.wait({ timeout: -1 }))).message).toMatch(/Option timeout must be/);
    expect((await rejection(child.wait(100))).name).toBe('OptionError');
    await child.wait();
  });

  test('is stopped by `await using`', async () => {
    const { sleep, pids, number } = sleepers();
    {
      await using _child = spawn(`${sleep} & wait`);
      await number(1);
    }
    expect(pids()).toEqual([]);
  });

  test('that cannot start has streams that end, and says why in wait()', async () => {
    const child = spawn(['no-such-program'], { stdin: 'pipe', stdout: 'pipe', fds: { 3: 'pipe' } });
    expect(child).toMatchObject({ pid: undefined, running: false });
    child.stdin.end('dropped');
    child.fds[3].write('dropped');
    child.kill();
    expect([await text(child.stdout), await text(child.fds[3])]).toEqual(['', '']);
    expect((await rejection(child.wait())).name).toBe('SpawnError');
    expect(await child.stop()).toMatchObject({ ok: false, effectiveCode: 127, exitCode: null });
  });

  test('keeps this process alive while it runs', async () => {
    const { stdout } = await runProgram(
      `import { spawn } from '@brood/core'; spawn('sleep 0.1; echo done');`,
    );
    expect(stdout).toBe('done\n');
  });
});

describe("a child's pipes", () => {
  test('carry any bytes, both ways at once', async () => {
    const bytes = randomBytes(5_000_000);
    const child = spawn(['cat'], { stdin: 'pipe', stdout: 'pipe' });
    child.stdin.end(bytes);
    expect(digest(await buffer(child.stdout))).toBe(digest(bytes));
    await child.wait();
  });

  test('keep stdout and stderr apart, to be read after the end', async () => {
    const child = spawn('seq 5000; echo err >&2', { stdout: 'pipe', stderr: 'pipe' });
    await child.wait();
    await setTimeout(20);
    expect((await text(child.stdout)).split('\n')).toHaveLength(5001);
    expect(await text(child.stderr)).toBe('err\n');
  });

  test('hold the child back while they are not read', async () => {
    const child = spawn(['head', '-c', 20_000_000, '/dev/zero'], { stdout: 'pipe' });
    expect(await child.wait({ timeout: 150 })).toBeUndefined();
    expect(child.stdout.readableLength).toBeLessThan(1_000_000);
    expect(await buffer(child.stdout)).toHaveLength(20_000_000);
    await child.wait();
  });

  test('end a writer when they are destroyed', async () => {
    const child = spawn(['yes'], { stdout: 'pipe', stderr: 'ignore' });
    await once(child.stdout, 'readable');
    child.stdout.destroy();
    expect(await child.wait()).toMatchObject({ ok: false });
  });

  test('drop input that the child never reads', async () => {
    const child = spawn('exec <&-; sleep 0.05', { stdin: 'pipe' });
    child.stdin.write(Buffer.alloc(5_000_000));
    expect(await child.wait()).toMatchObject({ ok: true });
    child.stdin.end('more');
    expect(child.stdin.destroyed).toBe(true);
  });

  test('do not delay the result when a daemon holds them, and go on delivering', async () => {
    const child = spawn('(read -r line <&3; echo "$line") &', { stdout: 'pipe', fds: { 3: 'ignore' } });
    expect(await child.wait()).toMatchObject({ ok: true });
    expect(await text(child.stdout)).toBe('\n');
  });

  test('that nobody reads do not keep this process alive', async () => {
    const { sleep, number } = sleepers();
    const { stdout } = await runProgram(`import { spawn } from '@brood/core';
      const streams = { stdin: 'pipe', stdout: 'pipe', stderr: 'pipe', fds: { 3: 'pipe' } };
      spawn('exec ${sleep}', { ...streams, cleanup: false });
      console.log((await spawn('${sleep} &', streams).wait()).ok);`);
    expect(stdout).toBe('true\n');
    await number(2);
  });

  test('that are being read keep it alive', async () => {
    const { stdout } = await runProgram(`import { spawn } from '@brood/core';
      spawn('(sleep 0.2; echo late) &', { stdout: 'pipe', cleanup: false }).stdout.pipe(process.stdout);`);
    expect(stdout).toBe('late\n');
  });

  test('that are being written keep it alive', async () => {
    const { stdout } = await runProgram(`import { spawn } from '@brood/core';
      spawn('sleep 0.2; wc -c', { stdin: 'pipe', cleanup: false }).stdin.end(Buffer.alloc(3e6));`);
    expect(stdout).toBe('3000000\n');
  });

  test("let a listener's error be uncaught, without spoiling the result", async () => {
    const { stdout } = await runProgram(`import { readFileSync } from 'node:fs';
      import { spawn } from '@brood/core';
      process.on('uncaughtException', (error) => console.log(error.message));
      const child = spawn('echo hi', { stdout: 'pipe', timeout: 1e7 });
      child.stdout.pause();
      child.stdout.on('data', () => { throw new Error('mine'); }).resume();
      await new Promise(process.nextTick);
      while (!/\\) Z/.test(readFileSync('/proc/' + child.pid + '/stat', 'utf8')));
      console.log((await child.wait()).ok);`);
    expect(stdout.split('\n').sort()).toEqual(['', 'mine', 'true']);
  });

  test('above 2 go both ways, and pass on the end of input', async () => {
    const child = spawn('tr a-z A-Z <&3 >&3; echo five >&5', { fds: { 3: 'pipe', 5: 'pipe' } });
    child.fds[3].end('shout');
    expect(await Promise.all([text(child.fds[3]), text(child.fds[5])])).toEqual(['SHOUT', 'five\n']);
    await child.wait();
    expect(isAlive(child.pid)).toBe(false);
  });

  test('above 2 deliver the output of a child that left input unread', async () => {
    const child = spawn('sleep 0.05; echo answer >&3', { fds: { 3: 'pipe' } });
    child.fds[3].write(Buffer.alloc(2_000_000));
    await child.wait();
    expect(await text(child.fds[3])).toBe('answer\n');
  });
});
