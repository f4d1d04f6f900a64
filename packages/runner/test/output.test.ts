import { existsSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import {
  capture,
  eachLine,
  lines,
  MemorySink,
  MonitoredPipe,
  OutputLimitError,
  ProcessIOError,
  run,
  runWithCapture,
} from '@brood/runner';
import { describe, expect, test } from 'vitest';
import { isNative } from '../../../test-support/engine.ts';
import { isAlive, rejection } from '../../../test-support/processes.ts';
import { runProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';

const numbers = (count) => Array.from({ length: count }, (_, index) => `${index + 1}\n`).join('');

test('a slow destination gets every byte, though the child is long gone and drainTimeout is short', async () => {
  const sink = new MemorySink();
  const stdout = (bytes) => setTimeout(150).then(() => sink.write(bytes));
  const result = await run(['seq', 200_000], { stdout, drainTimeout: 10 });
  expect([sink.text() === numbers(200_000), result.outputHeld]).toEqual([true, false]);
});

test('merged output is in the order written', async () => {
  const result = await runWithCapture('for i in $(seq 250); do echo o; echo e >&2; done', {
    mergeOutput: true,
  });
  expect([result.stdout, result.stderr]).toEqual(['o\ne\n'.repeat(250), '']);
});

test('700 MB is streamed in flat memory, and is too much to capture', async () => {
  const { stdout } = await runProgram(`import { capture, run } from '@brood/runner';
    const command = 'head -c 700000000 /dev/zero';
    const before = process.resourceUsage().maxRSS;
    let count = 0;
    await run(command, { stdout: (bytes) => { count += bytes.length; } });
    const grown = (process.resourceUsage().maxRSS - before) / 1024;
    const { name, result } = await capture(command).catch((error) => error);
    console.log(JSON.stringify([grown, count, name, result.stdoutBytes.length]));`);
  const [grown, ...rest] = JSON.parse(stdout);
  expect(grown).toBeLessThan(100);
  expect(rest).toEqual([700_000_000, 'OutputLimitError', 256 * 2 ** 20]);
});

test('maxBuffer allows exactly its size, for each stream, and then stops the tree', async () => {
  expect(await capture('printf abc; printf abc >&2', { maxBuffer: 3 })).toBe('abc');
  const error = await rejection(capture('printf abcd >&2; sleep 300', { maxBuffer: 3, throwOnError: false }));
  expect([error.constructor, error.result.stderr]).toEqual([OutputLimitError, 'abc']);
  expect(error.message).toContain('printed too much to stderr');
});

test.each([
  ['lines', (command) => lines(command).next()],
  ['eachLine', (command) => run(command, { stdout: eachLine(() => {}) })],
])('a line that never ends is an OutputLimitError in %s', async (_, call) => {
  const error = await rejection(call('exec cat /dev/zero 2>&-'));
  expect([error.constructor, error.message]).toEqual([OutputLimitError, expect.stringContaining('67108864')]);
});

test("one character's bytes in two writes are one character everywhere", async () => {
  const command = "printf '\\346\\274'; sleep 0.05; printf '\\242\\n'";
  const seen = [];
  const note = (each) => seen.push(each);
  const options = {
    stdout: eachLine(note),
    onOutput: (_, each) => note(each),
    logger: { info() {}, debug: note },
    name: 'a',
  };
  expect(await capture(command, options)).toBe('漢\n');
  for await (const line of lines(command)) note(line);
  expect(seen).toEqual(['漢', '漢\n', '[a] stdout: 漢', '漢']);
});

describe('encodings', () => {
  test.each([
    ['gbk', 'c4e3bac3', '你好'],
    ['shift_jis', '93fa967b', '日本'],
    ['cp1252', '80e9', '€é'],
    ['utf-16', 'fffe6800e900', 'hé'],
    ['utf-16', 'feff006800e9', 'hé'],
    ['latin1', 'ff', 'ÿ'],
  ])('%s %s is the right text, with the exact bytes', async (encoding, hex, expected) => {
    const input = Buffer.from(hex, 'hex');
    const result = await runWithCapture(['cat'], { input, encoding });
    expect([result.stdout, result.stdoutBytes, result.stdoutValid]).toEqual([expected, input, true]);
    expect((await lines('dd bs=1 status=none', { input, encoding }).next()).value).toBe(expected);
  });

  test.each([
    ['utf8', '61fffe'],
    ['shift_jis', '6193'],
    ['utf-16le', '610061'],
    ['ascii', '61e9'],
  ])('bad %s bytes never throw, and are reported', async (encoding, hex) => {
    const result = await runWithCapture(['cat'], { input: Buffer.from(hex, 'hex'), encoding });
    expect([result.stdout[0], result.stdoutBytes.toString('hex'), result.stdoutValid]).toEqual([
      'a',
      hex,
      false,
    ]);
  });

  test('each stream may have its own', async () => {
    const result = await runWithCapture("printf '\\200'; printf '\\200' >&2", {
      encoding: 'cp866',
      stderrEncoding: 'cp1252',
    });
    expect([result.stdout, result.stderr]).toEqual(['А', '€']);
  });
});

test("two commands write to one caller's stream, which stays open", async () => {
  const stream = new PassThrough();
  await Promise.all([run('echo a', { stdout: stream }), run('echo a', { stdout: stream })]);
  expect(await text(stream.end('mine'))).toBe('a\na\nmine');
});

test('a tee to a full disk is a ProcessIOError that names the file', async () => {
  const error = await rejection(capture('echo a', { stdout: { file: '/dev/full' } }));
  expect([error.constructor, error.cause.code, error.result.stdout]).toEqual([
    ProcessIOError,
    'ENOSPC',
    'a\n',
  ]);
  expect(error.message).toContain('could not be written to the file /dev/full');
});

test('a MonitoredPipe as a destination stays open for the next command', async () => {
  const sink = new MemorySink();
  const stdout = new MonitoredPipe(sink);
  await run('echo a', { stdout });
  expect(await capture('echo b', { stdout })).toBe('b\n');
  await stdout.close();
  expect(sink.text()).toBe('a\nb\n');
});

test('/dev/stdin and /dev/stdout work as in a shell, on the native engine', async () => {
  const result = await runWithCapture('cat /dev/stdin >/dev/stdout', { input: 'hi', throwOnError: false });
  expect([result.ok, result.stdout]).toEqual(isNative ? [true, 'hi'] : [false, '']);
});

describe('lines', () => {
  test('come in order, without LF or CRLF, and a failure follows the last', async () => {
    const seen = [];
    const loop = async () => {
      for await (const line of lines("seq 50000; printf 'a\\r\\n\\nb'; echo why >&2; exit 2"))
        seen.push(line);
    };
    expect((await rejection(loop())).message).toMatch(/exit code 2.*stderr:\n {2}why$/s);
    expect(seen.join('\n')).toBe(`${numbers(50_000)}a\n\nb`);
  });

  test('leaving the loop stops the tree', async () => {
    let pid = 0;
    for await (const line of lines('sleep 300 & echo $!; wait')) {
      pid = Number(line);
      break;
    }
    expect([pid > 0, isAlive(pid)]).toEqual([true, false]);
  });

  test('a slow loop holds the child back, and lines that nobody reads start nothing', async () => {
    const path = scratch();
    lines('touch unread', { cwd: path() });
    const iterator = lines('seq 3000000; touch done', { cwd: path() });
    await iterator.next();
    await setTimeout(300);
    expect([existsSync(path('done')), existsSync(path('unread'))]).toEqual([false, false]);
    await iterator.return();
  });
});
