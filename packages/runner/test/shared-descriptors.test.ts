// A descriptor that the caller lends stays the caller's: its mode is not disturbed, and it is left alone afterwards.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, existsSync, mkdtempSync, openSync, readSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { capture, MemorySink, run } from '@brood/runner';
import { describe, expect, onTestFinished, test } from 'vitest';
import { isNative } from '../../../test-support/engine.ts';
import { rejection, until } from '../../../test-support/processes.ts';
import { writeProgram } from '../../../test-support/program.ts';
import { runInPrivate, testAsRoot } from '../../../test-support/root.ts';
import { scratch } from '../../../test-support/scratch.ts';

/** Node gives its children sockets, and a shell gives them pipes. */
const STDOUTS = { socket: '"$0" "$1"', pipe: '"$0" "$1" | cat' };

describe.each(Object.entries(STDOUTS))('with a %s as our stdout', (kind, line) => {
  /** Nothing reads the program's output until it has made the file `full`. */
  async function withStalledReader(source: string) {
    const file = writeProgram(`import fs from 'node:fs';
      import { setTimeout } from 'node:timers/promises';
      import { run, runWithCapture, start } from '@brood/runner';
      const mark = (name) => fs.writeFileSync(name, '');
      ${source}`);
    const child = spawn('sh', ['-c', line, process.execPath, file], {
      cwd: dirname(file),
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const closed = once(child, 'close');
    await until(() => existsSync(`${dirname(file)}/full`));
    const output = await buffer(child.stdout);
    expect(await closed).toEqual([0, null]);
    return output;
  }

  test("our first write, while a child has it, costs none of the child's bytes", async () => {
    const output = await withStalledReader(`
      const child = start('read go; head -c 3000000 /dev/zero', { stdin: 'pipe', stdout: 'inherit' });
      console.log('x');
      child.stdin.end('\\n');
      await child.wait({ timeout: 200 });
      mark('full');
      await child.wait();`);
    expect(output).toHaveLength(3_000_002);
  });

  test('a stalled reader does not freeze our timers after a child has had it', async () => {
    const output = await withStalledReader(`console.log('x');
      await run(['true']);
      process.stdout.write(Buffer.alloc(3e6));
      await setTimeout(1);
      mark('full');`);
    expect(output).toHaveLength(3_000_002);
  });

  // Only the native engine has a way to write to a socket that blocks without waiting.
  const whileLent = kind === 'pipe' || isNative;
  test(`nor ${whileLent ? 'while a child has it' : 'once the last child has let go'}`, async () => {
    const output = await withStalledReader(`const child = start(['sleep', 300], { stdout: 'inherit' });
      if (${!whileLent}) await child.stop();
      process.stdout.write(Buffer.alloc(3e6));
      await child.stop();
      mark('full');`);
    expect(output).toHaveLength(3_000_000);
  });
});

test('a write that was given up never lands, in that file or in the next with its number', async () => {
  const path = scratch();
  execFileSync('mkfifo', [path('fifo')]);
  const fd = openSync(path('fifo'), constants.O_RDWR | constants.O_NONBLOCK);
  const controller = new AbortController();
  const memory = new MemorySink();
  const running = rejection(run(['yes'], { stdout: [fd, memory], signal: controller.signal }));
  await until(() => memory.bytes.length > 65_536);
  controller.abort();
  expect((await running).code).toBe('BROOD_ABORTED');

  const room = Buffer.alloc(1 << 20);
  readSync(fd, room);
  await run(['sleep', 0.1]);
  expect(() => readSync(fd, room)).toThrow('EAGAIN');
  closeSync(fd);
  const other = openSync(path('other'), 'w');
  await run(['sleep', 0.1]);
  closeSync(other);
  expect(statSync(path('other')).size).toBe(0);
});

test.each(['stdin', 'stdout'])(
  'a named pipe under /dev is refused as %s, as it is elsewhere',
  async (stream) => {
    const folder = mkdtempSync('/dev/shm/brood-test-');
    onTestFinished(() => rmSync(folder, { recursive: true }));
    execFileSync('mkfifo', [`${folder}/fifo`]);
    const error = await rejection(run(['cat'], { stdin: 'ignore', [stream]: { file: `${folder}/fifo` } }));
    expect(error.message).toMatch(/named pipe/);
    expect(await capture(['cat'], { stdin: { file: '/dev/null' } })).toBe('');
  },
);

testAsRoot('two files whose inode numbers differ only beyond 2^53 are two files', async () => {
  const ended = await runInPrivate(`import fs from 'node:fs';
    import { run } from '@brood/runner';
    await run(\`set -e; mkdir lower upper both; mount -t tmpfs l lower; mount -t tmpfs u upper; mkdir upper/u upper/w
      : >lower/out; : >lower/err; mount -t overlay o -o lowerdir=lower,upperdir=upper/u,workdir=upper/w,xino=on both\`);
    console.log(fs.statSync('both/out').ino === fs.statSync('both/err').ino);
    await run('echo out; echo err >&2', { stdout: { file: 'both/out' }, stderr: { file: 'both/err' } });
    console.log(JSON.stringify(['out', 'err'].map((name) => fs.readFileSync('both/' + name, 'utf8'))));`);
  expect(ended).toMatchObject({ stdout: 'true\n["out\\n","err\\n"]\n', stderr: '' });
});
