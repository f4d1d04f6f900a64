import { execFileSync } from 'node:child_process';
import { closeSync, constants, existsSync, fstatSync, openSync, readFileSync, statSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { spawn, spawnAndWait } from '@brood/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { rejection } from '../../../test-support/processes.ts';
import { runProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';
import { outputOf } from './support/output.ts';

const read = (file: string) => readFileSync(file, 'utf8');
const ALTERNATE = 'for n in 1 2 3; do echo out$n; echo err$n >&2; done';
const ALTERNATED = 'out1\nerr1\nout2\nerr2\nout3\nerr3\n';
const LIST_OPEN = 'for fd in $(seq 0 40); do [ ! -e /proc/$$/fd/$fd ] || printf "$fd "; done';

function open(file: string, flags: string | number) {
  const fd = openSync(file, flags);
  onTestFinished(() => closeSync(fd));
  return fd;
}

describe('the standard streams', () => {
  const through = (options: string, line = 'cat; echo err >&2') =>
    runProgram(`import { spawnAndWait } from '@brood/core'; await spawnAndWait('${line}', ${options});`, {
      stdio: [open(scratch({ input: 'in\n' })('input'), 'r'), 'pipe', 'pipe'],
    });

  test.each([
    ['{}', 'in\n', 'err\n'],
    [`{ stderr: 'merge' }`, 'in\nerr\n', ''],
    [`{ stdout: 'merge' }`, '', 'in\nerr\n'],
    ['{ stdout: 2, stderr: 1 }', 'err\n', 'in\n'],
    [`{ stdin: 'ignore', stderr: 'ignore' }`, '', ''],
  ])('with %s', async (options, stdout, stderr) => {
    expect(await through(options)).toMatchObject({ stdout, stderr, exitCode: 0 });
  });

  test('can be rotated through the extra descriptors', async () => {
    const ended = await through(
      '{ stdin: "ignore", stdout: 2, fds: { 3: 1, 4: 0 } }',
      'cat <&4 >&3; echo err',
    );
    expect(ended).toMatchObject({ stdout: 'in\n', stderr: 'err\n' });
  });

  test('block, though ours did not', async () => {
    const { stdout } = await runProgram(`import { spawnAndWait } from '@brood/core';
      process.stdin.pause(); await spawnAndWait('grep flags /proc/self/fdinfo/0');`);
    expect(Number.parseInt(/\d+/.exec(stdout)[0], 8) & constants.O_NONBLOCK).toBe(0);
  });

  test('merge into one pipe, either way, in the order written', async () => {
    expect(await outputOf(ALTERNATE, { stderr: 'merge' })).toBe(ALTERNATED);
    const child = spawn(ALTERNATE, { stdout: 'merge', stderr: 'pipe' });
    expect(await text(child.stderr)).toBe(ALTERNATED);
    await child.wait();
  });

  test("are absent under 'close', and /dev/null under 'ignore'", async () => {
    expect(await outputOf(LIST_OPEN, { stdin: 'close', stderr: 'close' })).toBe('1 ');
    expect(await spawnAndWait('echo x', { stdout: 'close', stderr: 'merge' })).toMatchObject({ ok: false });
    const options = { stderr: 'ignore', fds: { 3: 'ignore' } } as const;
    expect(await outputOf('cd /proc/$$/fd; readlink 0 2 3', options)).toBe('/dev/null\n'.repeat(3));
  });
});

describe('a file', () => {
  test('is read, emptied or appended to', async () => {
    const path = scratch({ input: 'new\n', emptied: 'a long old text\n', appended: 'old\n' });
    await spawnAndWait('cat; echo err >&2', {
      stdin: { file: path('input') },
      stdout: { file: pathToFileURL(path('emptied')) },
      stderr: { file: path('appended'), append: true },
    });
    expect([read(path('emptied')), read(path('appended'))]).toEqual(['new\n', 'old\nerr\n']);
  });

  test('is created with its mode', async () => {
    const file = scratch()('new');
    await spawnAndWait('true', { stdout: { file, mode: 0o600 } });
    expect(statSync(file).mode & 0o777).toBe(0o600);
  });

  test('that is named twice, in any spelling, gets both outputs in order', async () => {
    const path = scratch();
    await spawnAndWait(ALTERNATE, { stdout: { file: path('log') }, stderr: { file: `${path()}/./log` } });
    expect(read(path('log'))).toBe(ALTERNATED);
  });

  test.each([
    ['input and output', { stdin: {}, stdout: {} }],
    ['emptied and appended to', { stdout: {}, stderr: { append: true } }],
  ])('is refused, and kept, as both %s', async (uses, targets) => {
    const file = scratch({ data: 'precious' })('data');
    const options = Object.fromEntries(
      Object.entries(targets).map(([key, more]) => [key, { file, ...more }]),
    );
    const error = await rejection(spawnAndWait('cat', options));
    expect(error).toMatchObject({ name: 'OptionError', message: expect.stringContaining(uses) });
    expect(error.stack).toContain(import.meta.filename);
    expect(read(file)).toBe('precious');
  });

  test('that cannot be opened is named, and the others are kept', async () => {
    const path = scratch({ old: 'precious' });
    const outputs = { stdout: { file: path('old') }, stderr: { file: path('no/folder') } };
    const error = await rejection(spawnAndWait('true', outputs));
    expect(error).toMatchObject({ name: 'SpawnError', cause: { code: 'ENOENT' } });
    expect(error.message).toContain(`the file ${path('no/folder')} cannot be opened`);
    await rejection(
      spawnAndWait('true', { stdin: { file: path('missing') }, stdout: { file: path('new') } }),
    );
    expect([read(path('old')), existsSync(path('new'))]).toEqual(['precious', false]);
  });

  test('that is a named pipe never blocks this process', async () => {
    const file = scratch()('fifo');
    execFileSync('mkfifo', [file]);
    expect((await rejection(spawnAndWait('cat', { stdin: { file } }))).message).toContain('named pipe');
    expect((await rejection(spawnAndWait('true', { stdout: { file } }))).message).toContain('nothing reads');
    const reading = open(file, constants.O_RDONLY | constants.O_NONBLOCK);
    await spawnAndWait('echo through', { stdout: { file } });
    expect(readFileSync(reading, 'utf8')).toBe('through\n');
  });
});

describe('descriptors', () => {
  test('of ours are passed on, and stay open', async () => {
    const path = scratch({ input: 'text' });
    const [stdin, stdout] = [open(path('input'), 'r'), open(path('output'), 'w')];
    await spawnAndWait(['cat'], { stdin, stdout });
    expect(fstatSync(stdout).size).toBe(4);
  });

  test("can swap numbers, or keep theirs under 'inherit'", async () => {
    const path = scratch({ a: '', b: '', c: '' });
    const [a, b, c] = ['a', 'b', 'c'].map((name) => open(path(name), 'r'));
    const links = [a, b, c].map((fd) => `/proc/self/fd/${fd}`);
    const printed = await outputOf(['readlink', ...links], { fds: { [a]: b, [b]: a, [c]: 'inherit' } });
    expect(printed).toBe(`${path('b')}\n${path('a')}\n${path('c')}\n`);
  });

  test('may be files, and high', async () => {
    const path = scratch();
    const fds = { 3: { file: path('low') }, 200: { file: path('high') } };
    await spawnAndWait('echo a >&3; echo b >&200', { shell: 'bash', fds, stdin: 'ignore' });
    expect([read(path('low')), read(path('high'))]).toEqual(['a\n', 'b\n']);
  });

  test("that were not asked for are not inherited: neither ours nor another child's", async () => {
    await using _other = spawn(['cat'], { stdin: 'pipe', stdout: 'pipe' });
    open('/dev/zero', 'r');
    expect(await outputOf(LIST_OPEN)).toBe('0 1 2 ');
    expect(await outputOf(LIST_OPEN, { fds: { 4: 'close', 6: 'ignore' } })).toBe('0 1 2 6 ');
  });

  test('that this process itself inherited are not passed on', async () => {
    const zero = open('/dev/zero', 'r');
    const { stdout } = await runProgram(
      `import { spawnAndWait } from '@brood/core'; await spawnAndWait('${LIST_OPEN}');`,
      { stdio: ['ignore', 'pipe', 'pipe', zero, zero] },
    );
    expect(stdout).toBe('0 1 2 ');
  });
});
