import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { OutputLimitError, ProcessIOError } from '@brood/runner';
import { expect, test } from 'vitest';
import { isNative } from '../../../../test-support/engine.ts';
import { killOwn, rejection, until } from '../../../../test-support/processes.ts';
import { startProgram } from '../../../../test-support/program.ts';
import { scratch } from '../../../../test-support/scratch.ts';
import { readProc, sleepersOf } from '../../../../test-support/sleepers.ts';
import { farRunner, programWithFar } from './far-side.ts';

test('bytes are exact both ways, and nothing that came before the command is among them', async () => {
  const bytes = Buffer.concat([randomBytes(3e6), Buffer.of(0x06)]);
  const path = scratch({ in: bytes });
  const far = farRunner();
  const { stdoutBytes, stderrBytes } = await far.runWithCapture(['cat'], { input: bytes });
  expect([stdoutBytes.equals(bytes), stderrBytes.length]).toEqual([true, 0]);
  await far.run('cat >&2', { stdin: { file: path('in') }, stderr: { file: path('out') } });
  expect(readFileSync(path('out')).equals(bytes)).toBe(true);
});

test('merged output keeps its order', async () => {
  const line = 'for i in 1 2 3; do echo o$i; echo e$i >&2; done';
  expect(await farRunner().capture(line, { mergeOutput: true })).toBe('o1\ne1\no2\ne2\no3\ne3\n');
});

test('run() is on our own streams, and an idle runner lets the program end', async () => {
  const { child, ended } = startProgram(`${programWithFar()} await far.run('head -n 1; echo err >&2');`);
  child.stdin?.write('typed\n');
  expect(await ended).toMatchObject({ stdout: 'typed\n', stderr: 'err\n', exitCode: 0 });
});

test('a reader that stalls holds the command back, and loses nothing', async () => {
  const done = scratch()('done');
  const far = farRunner();
  const child = far.start(`head -c 50000000 /dev/zero; touch ${done}`, { stdout: 'pipe' });
  await once(child.stdout, 'readable');
  await far.run(['true']);
  expect(await child.wait({ timeout: 300 })).toBeUndefined();
  expect(existsSync(done)).toBe(false);
  let size = 0;
  for await (const chunk of child.stdout) size += chunk.length;
  expect([size, (await child.wait()).outputHeld]).toEqual([50_000_000, false]);
});

test('a reply that ends like the start of a status is not held back', async () => {
  const child = farRunner().start(['cat'], { stdin: 'pipe', stdout: 'pipe' });
  for (const text of ['a\x06', '\x06', 'b']) {
    child.stdin.write(text);
    let reply = '';
    while (reply !== text) reply += await until(() => child.stdout.read());
  }
  child.stdin.end();
  expect((await child.wait()).ok).toBe(true);
});

test('lines come as they are printed, and a dialog is answered', async () => {
  const { sleep, pids } = sleepersOf();
  const far = farRunner();
  for await (const line of far.lines(`echo first; ${sleep}`)) {
    expect(line).toBe('first');
    break;
  }
  expect(pids()).toEqual([]);
  const dialog = [{ expect: 'Name? ', send: 'Ann\n' }];
  expect(await far.capture('printf "Name? " >&2; read name; echo "Hi $name"', { dialog })).toBe('Hi Ann\n');
});

test('a command can be ready by its output or by a function, but not by what is here', async () => {
  const far = farRunner();
  let polls = 0;
  await using server = far.start('echo "port 81" >&2; cat', {
    stdin: 'pipe',
    ready: [/port (\d+)/, () => ++polls > 1],
  });
  expect([(await server.ready())[1], polls]).toEqual(['81', 2]);
  expect(() => far.start(['true'], { ready: ['up', { file: 'pid' }] })).toThrow(
    'Option ready would look for',
  );
});

test('a daemon that holds the pipe does not hang the call, and is kept', async () => {
  const { sleep, pids } = sleepersOf();
  const far = farRunner({ drainTimeout: 50 });
  const { stdout } = await far.runWithCapture(`${sleep} & head -c 300000 /dev/zero`);
  expect(stdout).toHaveLength(300_000);
  const daemon = await until(() => pids()[0]);
  await far[Symbol.asyncDispose]();
  expect(readProc(daemon, 'status')).toMatch(/^State:\s+[SR]/m);
  await killOwn(daemon);
});

test('a command whose reader has gone is stopped or gets SIGPIPE', async () => {
  const far = farRunner();
  expect(await rejection(far.capture(['yes'], { maxBuffer: 1000 }))).toBeInstanceOf(OutputLimitError);
  const child = far.start(['yes'], { stdout: 'pipe', throwOnError: false });
  await once(child.stdout, 'data');
  child.stdout.destroy();
  // A socket, which the portable engine has for a pipe, may give ECONNRESET instead.
  expect(await child.wait()).toMatchObject(isNative ? { signal: 'SIGPIPE' } : { ok: false });
});

test('a command that writes nothing more outlives both its readers, and has its own status', async () => {
  const streams = { stdin: 'pipe', stdout: 'pipe', stderr: 'pipe' } as const;
  const child = farRunner().start('echo up; read code; exit $code', { ...streams, throwOnError: false });
  await once(child.stdout, 'data');
  await Promise.all([child.stdout, child.stderr].map((stream) => once(stream.destroy(), 'close')));
  child.stdin.end('7\n');
  expect(await child.wait()).toMatchObject({ exitCode: 7, signal: null });
});

test('input that fails is not taken for the whole', async () => {
  const path = scratch();
  const far = farRunner();
  async function* input() {
    yield 'part';
    await until(() => existsSync(path('started')));
    throw new Error('The source broke');
  }
  const line = `touch ${path('started')}; cat; touch ${path('finished')}`;
  expect(await rejection(far.capture(line, { input: input() }))).toBeInstanceOf(ProcessIOError);
  expect(await rejection(far.capture(line, { stdin: { file: path() } }))).toBeInstanceOf(ProcessIOError);
  expect(existsSync(path('finished'))).toBe(false);
});
