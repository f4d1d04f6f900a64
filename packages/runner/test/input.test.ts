import { createReadStream, existsSync } from 'node:fs';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { capture, ProcessIOError, run, secret, TimeoutError, UnprocessedInputError } from '@brood/runner';
import { describe, expect, test } from 'vitest';
import { rejection } from '../../../test-support/processes.ts';
import { scratch } from '../../../test-support/scratch.ts';

async function* chunks() {
  yield 'é';
  yield Buffer.from('\n');
}

test.each([
  ['text', () => 'é\n'],
  ['bytes', () => new TextEncoder().encode('é\n')],
  ['lines', () => ['é']],
  ['a secret', () => secret('é\n')],
  ['a Node stream', () => Readable.from(chunks())],
  ['a stream that gives hex', () => Readable.from(chunks(), { objectMode: false }).setEncoding('hex')],
  ['a web stream', () => new Blob(['é\n']).stream()],
  ['an async iterable', chunks],
])('input may be %s', async (_, input) => {
  expect(await capture(['cat'], { input: input() })).toBe('é\n');
});

test('input that fails stops the child, which never sees an end of file', async () => {
  const path = scratch();
  const input = createReadStream(path('absent'));
  const error = await rejection(run('cat; touch finished', { input, cwd: path() }));
  expect([error.constructor, error.cause.code]).toEqual([ProcessIOError, 'ENOENT']);
  expect(existsSync(path('finished'))).toBe(false);
});

test('an input stream that has failed or been read already is refused', async () => {
  const input = Readable.from(['a']);
  await text(input);
  expect((await rejection(run(['cat'], { input }))).message).toBe('Option input is a stream that has ended');
});

describe('dialog', () => {
  const login = 'printf Na; sleep 0.05; printf me:; read a; printf "PIN? " >&2; read b; cat; echo " $a $b"';

  test('answers prompts in order, on either stream, and then ends the input', async () => {
    const dialog = [
      { expect: 'Name:', send: 'you' },
      { expect: /pin\?/gi, send: secret('1234\n') },
    ];
    expect(await capture(login, { dialog })).toBe('Name: you 1234\n');
  });

  test('does not answer one prompt twice', async () => {
    const dialog = [
      { expect: '>', send: 'a' },
      { expect: '>', send: 'b' },
    ];
    const error = await rejection(capture('echo ">"; read a', { dialog }));
    expect(error).toBeInstanceOf(UnprocessedInputError);
    expect(error.message).toContain("1 step of its dialog left: it never printed '>'");
  });

  test('ends by idleTimeout at a prompt that was not expected', async () => {
    const options = { dialog: [{ expect: 'User:', send: 'you' }], idleTimeout: 200 };
    expect(await rejection(capture(login, options))).toBeInstanceOf(TimeoutError);
  });
});
