// Slips that are easy to make, and that would otherwise lose data or pass in silence.
import { closeSync, createReadStream, createWriteStream, openSync, readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { spawnAndWait } from '@brood/core';
import { capture, cmd, createRunner, eachLine, lines, run, secret } from '@brood/runner';
import { withFakeCommands } from '@brood/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { rejection, until } from '../../../test-support/processes.ts';
import { scratch } from '../../../test-support/scratch.ts';

describe("a file's stream that cannot be opened is an error of the call, and no crash", () => {
  test.each([
    ['as output', ['echo', 'x'], 'ProcessIOError'],
    ['as the output of a silent command', ['true'], 'ProcessIOError'],
    ['as the output of a missing program', ['/no/program'], 'SpawnError'],
  ])('%s', async (_, command, name) => {
    expect((await rejection(run(command, { stdout: createWriteStream('/no/such/file') }))).name).toBe(name);
  });

  test('as the input of a missing program', async () => {
    const input = createReadStream('/no/such/file');
    expect((await rejection(run(['/no/program'], { input }))).name).toBe('SpawnError');
    await until(() => input.closed);
  });
});

test('the file behind a descriptor or a stream of input is not emptied as output', async () => {
  const file = scratch({ list: 'b\na\n' })('list');
  const [stdin, input] = [openSync(file, 'r'), createReadStream(file)];
  onTestFinished(() => closeSync(stdin) ?? new Promise((done) => input.close(done)));
  for (const source of [{ stdin }, { input }]) {
    expect((await rejection(run(['sort'], { ...source, stdout: { file } }))).message).toContain(
      'both input and output',
    );
  }
  expect(readFileSync(file, 'utf8')).toBe('b\na\n');
});

test('the lines of one command keep their endings as the input of another', async () => {
  expect(await capture(['cat'], { input: lines(['seq', 3]) })).toBe('1\n2\n3\n');
});

describe('a secret is masked', () => {
  test("in a destination's own error", async () => {
    const error = await rejection(run(['echo', secret('hunter2')], { stdout: eachLine(JSON.parse) }));
    expect([error.cause.name, inspect(error).includes('hunter2')]).toEqual(['SyntaxError', false]);
  });

  test('in output that is read in another encoding', async () => {
    const options = { env: { A: secret('pässword') }, encoding: 'latin1' };
    expect((await rejection(capture('echo "$A"; false', options))).message).toMatch(/stdout:\n {2}\*\*\*$/);
  });
});

test.each([
  ['a template in place of a command', () => run`echo ${'hi'}`, 'no template tag'],
  ['a shell for an array', () => run(['true'], { shell: 'bash' }), 'never meets a shell'],
  ['a shell for an array, in core', () => spawnAndWait(['true'], { shell: 'bash' }), 'never meets a shell'],
  ['a stream as stdin', () => run(['true'], { stdin: new ReadableStream() }), 'Pass it as input'],
  ['permissions in decimal', () => run(['true'], { umask: 777 }), 'octal'],
  [
    'an async predicate',
    () => run(['false'], { expectedExitCodes: async () => false }),
    'returned a promise',
  ],
  ['an operator that touches a value', async () => cmd`echo ${'x'}|wc`, 'no shell to act on it'],
  ['an operator that touches a word', async () => cmd`cd x; ls`, 'no shell to act on it'],
  [
    'an async match for a fake',
    () => withFakeCommands((fake) => fake.on(async () => false) && run(['true'])),
    'returned a promise',
  ],
  [
    'a misspelt option for a fake',
    () => withFakeCommands(async (fake) => fake.on('a').with({ evn: {} })),
    "mean 'env'",
  ],
])('%s is an OptionError', async (_, call, message) => {
  expect(await rejection(call())).toMatchObject({
    name: 'OptionError',
    message: expect.stringContaining(message),
  });
});

test('a shell among the defaults is left out for an array', async () => {
  expect(await createRunner({ shell: 'bash' }).capture(['echo', '$0'])).toBe('$0\n');
});
