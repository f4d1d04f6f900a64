import { chmodSync, closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import {
  capture,
  captureSync,
  createRunner,
  isolate,
  lines,
  OptionError,
  OutputLimitError,
  pipeline,
  run,
  runWithCapture,
  SpawnError,
  secret,
  start,
} from '@brood/runner';
import { describe, expect, test } from 'vitest';
import { isNative } from '../../../test-support/engine.ts';
import { killOwn, rejection, until } from '../../../test-support/processes.ts';
import { startProgram, writeProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';
import { sleepersOf } from '../../../test-support/sleepers.ts';

const onPty = createRunner({ pty: true });
const node = (code) => [process.execPath, '-e', code];

describe('the terminal', () => {
  test('is all three streams and the controlling one, and the child gets no other descriptor', async () => {
    const line =
      'test -t 0 -a -t 1 -a -t 2 && echo out && echo err >&2 && echo tty >/dev/tty; ls -1 /proc/$$/fd';
    const { stdout, stderr } = await runWithCapture(line, { pty: true });
    expect([stdout.slice(0, 18), stderr]).toEqual(['out\nerr\ntty\n0\n1\n2\n', '']);
    const pending = start('read a', { pty: true });
    expect(await onPty.capture('ls -l /proc/$$/fd')).not.toContain('ptmx');
    expect(await capture('ls -l /proc/$$/fd')).not.toMatch(/ptmx|pts/);
    await pending.stop();
  });

  test('stays open for a child that has closed its streams', async () => {
    const line = 'exec </dev/null >/dev/null 2>&1; sleep 0.05; echo still >/dev/tty';
    expect(await onPty.capture(line)).toBe('still\n');
  });

  test.each([
    [true, 'got a\n'],
    [{ echo: true }, 'a\ngot a\n'],
    [{ crlf: true }, 'got a\r\n'],
  ])('under %j, the output is %j', async (pty, output) => {
    expect(await capture('read a; echo got $a', { pty, input: 'a\n' })).toBe(output);
  });

  test('has a size, which can change', async () => {
    expect(await onPty.capture('stty size')).toBe('24 80\n');
    const line = "trap 'stty size; exit' WINCH; stty size; while :; do sleep 0.01; done";
    const child = start(line, { pty: { columns: 100, rows: 30 }, capture: true, ready: '30 100' });
    await child.ready();
    child.resize(120, 40);
    expect((await child.wait()).stdout).toBe('30 100\n40 120\n');
    child.resize(1, 1);
    expect(() => child.resize(0, 1)).toThrow('The number of columns must be');
  });

  test('has a TERM, no pager and no stale size, unless env says otherwise', async () => {
    const file = writeProgram(`import { run } from '@brood/runner';
      for (const env of [{}, { TERM: 'vt100', PAGER: 'more' }]) await run('echo $TERM $PAGER $COLUMNS', { pty: true, env });`);
    const env = { TERM: 'dumb', COLUMNS: 7, PAGER: 'less' };
    expect(await capture([process.execPath, file], { env })).toBe('xterm-256color cat\nvt100 more\n');
  });

  test('goes with preferLocal, fds, rlimits, lines, isolate and synchronous calls', async () => {
    const path = scratch({ 'node_modules/.bin/mine': '#!/bin/sh\nulimit -n; tty -s && echo yes >&3' });
    chmodSync(path('node_modules/.bin/mine'), 0o755);
    const options = { pty: true, preferLocal: true, cwd: path(), rlimits: { nofile: 99 } };
    const all = [];
    for await (const line of lines(['mine'], { ...options, fds: { 3: { file: path('three') } } }))
      all.push(line);
    expect([all, readFileSync(path('three'), 'utf8')]).toEqual([['99'], 'yes\n']);
    expect(await isolate(() => process.stdout.isTTY, { pty: true })).toBe(true);
    expect(captureSync('stty size; cat', { pty: { rows: 5 }, input: 'a' })).toBe('5 80\na');
  });

  test('goes with ipc', async () => {
    await using child = start(node('process.send(process.stdout.isTTY)'), { pty: true, ipc: true });
    expect((await child.messages[Symbol.asyncIterator]().next()).value).toBe(true);
  });

  test('belongs to the user that the child runs as', async () => {
    const uid = process.getuid() || 65534;
    expect(await onPty.capture('echo mine >$(tty)', { uid, cwd: '/' })).toBe('mine\n');
  });
});

describe('no byte is lost', () => {
  test('when the child exits at once', async () => {
    const outputs = await Promise.all(Array.from({ length: 12 }, () => onPty.capture(['seq', 3000])));
    expect(new Set(outputs)).toEqual(new Set([await capture(['seq', 3000])]));
  });

  test('of any value, on the way to a slow destination', async () => {
    const bytes = Buffer.from(Array.from({ length: 300_000 }, (_, at) => at % 256));
    const chunks = [];
    const stdout = (chunk) => setImmediate(chunks.push(chunk));
    await onPty.run(['cat', scratch({ bytes })('bytes')], { stdout, stdin: 'ignore' });
    expect(Buffer.concat(chunks).equals(bytes)).toBe(true);
  });

  test.each([0, 1, 3999, 4000, 4001, 4095, 4096, 8000, 100_000])(
    'of an input line of %i bytes',
    async (length) => {
      const line = 'é'.repeat(length >> 1).padEnd((length + 1) >> 1, 'x');
      const input = `${line}\n${line}`;
      expect((await onPty.capture(['cat'], { input })) === input).toBe(true);
    },
  );

  test.each([
    ...['\b', '\x0f', '\x11', '\x12', '\x13', '\x19'].map((key) => [key, key]),
    ...['\x7f', '\n', '\x16'].map((key) => [`\x16${key}`, key]),
  ])('of a long line of the keys %j', async (keys, data) => {
    const output = await onPty.capture(['cat'], { input: `${keys.repeat(5000)}\n` });
    expect([output.length, output === `${data.repeat(5000)}\n`]).toEqual([5001, true]);
  });

  test('nor added, of a long line for a program in raw mode', async () => {
    const child = start('stty raw; echo go; head -c 20000 | tr -d x | wc -c', {
      pty: true,
      stdin: 'pipe',
      capture: true,
      ready: 'go',
    });
    await child.ready();
    child.stdin.write('x'.repeat(20_000));
    expect((await child.wait()).stdout).toBe('go\n0\n');
  });

  test('of many lines, or of a file or a descriptor as stdin', async () => {
    const input = await capture(['seq', 30_000]);
    const file = scratch({ input })('input');
    const fd = openSync(file, 'r');
    for (const options of [{ input }, { stdin: { file } }, { stdin: fd }])
      expect((await onPty.capture(['cat'], options)) === input).toBe(true);
    closeSync(fd);
  });

  test.each(['run', 'runSync'])('of our own stdin under %s, where that is no terminal', async (verb) => {
    const { child, ended } = startProgram(
      `import { ${verb} } from '@brood/runner'; await ${verb}('tty -s && tr a-z A-Z', { pty: true });`,
    );
    child.stdin.end('one\ntwo');
    expect(await ended).toMatchObject({ stdout: 'ONE\nTWO', stderr: '', exitCode: 0 });
  });
});

describe('nothing hangs', () => {
  test.each([
    ['every reader gets the end of the input', 'cat; cat; cat; echo end', 'aend\n'],
    [
      'also one that waits by polling',
      node("process.stdin.on('end', () => console.log('end')).resume()"),
      'end\n',
    ],
  ])('%s', async (_, command, output) => {
    expect(await onPty.capture(command, { input: 'a' })).toBe(output);
  });

  test('a Ctrl-S does not stop the output', async () => {
    expect(await onPty.capture(['cat'], { input: '\x13a\n' })).toBe('\x13a\n');
  });

  test('a child may leave its input unread', async () => {
    expect(await onPty.capture('echo done', { input: 'line\n'.repeat(100_000) })).toBe('done\n');
  });

  test.each([
    ['\\e[6n', 'R', '[1;1'],
    ['\\e[999;999H\\e[6n', 'R', '[24;80'],
    ['\\e[c', 'c', '[?1;2'],
    ['\\e[18t', 't', '[8;24;80'],
    ['\\e]11;?\\a', '\\a', ']11;rgb:0000/0000/0000'],
  ])('the query %s is answered, even in pieces', async (query, last, answer) => {
    const line = `stty -icanon; q=$'${query}'; printf %s "\${q%??}"; sleep 0.01; printf %s "\${q: -2}"
      read -rd $'${last}' a; echo; echo "\${a##*$'\\e'}"`;
    expect((await onPty.capture(['bash', '-c', line])).split('\n')[1]).toBe(answer);
  });

  test('a daemon that holds the terminal gets drainTimeout', async () => {
    const result = await onPty.runWithCapture("trap '' HUP; sleep 300 & echo $!", { drainTimeout: 20 });
    expect(result.outputHeld).toBe(true);
    await killOwn(Number(result.stdout));
  });

  test('endless output meets maxBuffer', async () => {
    expect(await rejection(onPty.capture(['yes'], { maxBuffer: 1000 }))).toBeInstanceOf(OutputLimitError);
  });
});

describe('nothing is orphaned', () => {
  const jobs = (sleep) => ['bash', '-c', `set -m; trap '' HUP; ${sleep} & (setsid ${sleep} &); ${sleep}; :`];

  test('a stop ends the jobs of a shell, which are in other groups', async () => {
    const { sleep, pids, related } = sleepersOf();
    const child = start(jobs(sleep), { pty: true });
    await until(() => pids().length === 3);
    await child.stop();
    expect(related()).toEqual([]);
  });

  test('and so does our own death', async () => {
    const { sleep, pids, related } = sleepersOf();
    const { child, ended } = startProgram(
      `import { start } from '@brood/runner'; start(${JSON.stringify(jobs(sleep))}, { pty: true });`,
    );
    await until(() => pids().length === 3);
    await killOwn(child.pid);
    await until(() => related().length === 0);
    await ended;
  });
});

describe('keys', () => {
  test('a dialog answers the password prompts of ssh-keygen', async () => {
    const [key, send] = [scratch()('key'), secret('open sesame')];
    const dialog = [/Enter passphrase.*: /, 'again: '].map((prompt) => ({ expect: prompt, send }));
    const env = { SSH_ASKPASS_REQUIRE: 'never' };
    const shown = await onPty.capture(['ssh-keygen', '-a', 1, '-t', 'ed25519', '-f', key], { dialog, env });
    expect(shown).not.toContain('sesame');
    expect(await capture(['ssh-keygen', '-y', '-P', send, '-f', key])).toBe(
      readFileSync(`${key}.pub`, 'utf8'),
    );
    // With no answer, the prompt gets the end of the input.
    expect(
      (await onPty.runWithCapture(['ssh-keygen', '-y', '-f', key], { env, throwOnError: false })).ok,
    ).toBe(false);
  });

  test('a dialog presses Enter', async () => {
    const dialog = [{ expect: '?', send: 'y' }];
    expect(await onPty.capture('stty raw; printf ?; head -c 2', { dialog })).toBe('?y\r');
  });

  test('a piped stdin types, and Ctrl-C interrupts', async () => {
    const child = start('read a; echo got $a; exec cat', {
      pty: true,
      stdin: 'pipe',
      stdout: 'pipe',
      ready: 'got b',
      throwOnError: false,
    });
    child.stdin.write('ax\x7f\x7fb\r');
    await child.ready();
    child.stdin.write('\x03');
    expect([await text(child.stdout), (await child.wait()).signal]).toEqual(['got b\n', 'SIGINT']);
  });

  test('nobody types at a background command, so a server is not told to end', async () => {
    const child = start('echo up; cat', { pty: true, ready: 'up' });
    await child.ready();
    expect(await child.wait({ timeout: 200 })).toBeUndefined();
    await child.stop();
  });
});

describe('mistakes', () => {
  test.each([
    [{ pty: 'yes' }, 'Option pty must be true, false or'],
    [{ pty: { cols: 1 } }, "Option pty has an unknown key 'cols'"],
    [{ pty: { rows: 0 } }, 'Option pty.rows must be a whole number from 1 to 65535'],
    [{ pty: true, stderr: 'inherit' }, 'Option stderr cannot apply, since with option pty both streams'],
    [{ pty: true, stdin: 'close' }, 'Option stdin cannot apply'],
    [{ pty: true, processGroup: 'inherit' }, 'Option processGroup cannot apply'],
    [{ pty: true, cleanup: false }, 'Option cleanup cannot apply'],
  ])('%j is refused', async (options, words) => {
    const path = scratch();
    const error = await rejection(run(['touch', path('ran')], options));
    expect([error instanceof OptionError, existsSync(path('ran'))]).toEqual([true, false]);
    expect(error.message).toContain(words);
  });

  test('a pipeline is refused, and a default that is at odds with the call is left out', async () => {
    expect((await rejection(run(pipeline('a', 'b'), { pty: true }))).message).toContain(
      'a pipeline has several',
    );
    expect(await onPty.capture(pipeline('tty -s || echo none', 'cat'))).toBe('none\n');
    expect(await createRunner({ stderr: 'ignore' }).capture('echo a >&2', { pty: true })).toBe('a\n');
  });

  test('only a terminal can be resized, and a missing program is a SpawnError', async () => {
    const child = start('true');
    expect(() => child.resize(1, 1)).toThrow('Start the command with pty: true');
    await child.wait();
    expect(await rejection(onPty.capture(['absent-program']))).toBeInstanceOf(SpawnError);
  });

  test('in a bundle with no node-pty, the portable engine says what to install', async () => {
    const file = writeProgram(`import { capture } from '@brood/runner';
      await capture('tty', { pty: true }).catch((error) => console.log(String(error)));`);
    const bundle = scratch()('bundle.mjs');
    const esbuild = join(import.meta.dirname, '../../../node_modules/.bin/esbuild');
    await capture([esbuild, file, '--bundle', '--platform=node', '--format=esm', `--outfile=${bundle}`]);
    const env = { BROOD_ENGINE: isNative ? null : 'portable', NODE_PATH: null };
    expect(await capture([process.execPath, bundle], { env })).toMatch(
      /^OptionError: .*npm install @lydell\/node-pty@1.1\n$/,
    );
  });
});
