import { capture, captureSync, runWithCapture, start } from '@brood/runner';
import { withFakeCommands } from '@brood/testing';
import { expect, test } from 'vitest';

test('a fake on a terminal prints both streams to stdout, with the echo and CRs that were asked for', () =>
  withFakeCommands(async (fake) => {
    const tool = fake.on('tool').reply(() => ({ stdout: 'out\n', stderr: 'err\n' }));
    expect(await runWithCapture('tool', { pty: true })).toMatchObject({ stdout: 'out\nerr\n', stderr: '' });
    expect(captureSync('tool', { pty: { echo: true, crlf: true }, input: 'in\n' })).toBe(
      'in\r\nout\r\nerr\r\n',
    );
    expect(tool.calls.map(({ options, input }) => [options.pty, input])).toEqual([
      [true, ''],
      [{ echo: true, crlf: true }, 'in\n'],
    ]);
  }));

test('it takes a dialog, and a resize as SIGWINCH', () =>
  withFakeCommands(async (fake) => {
    fake.on('login', {
      async *chunks(stdin) {
        yield { stderr: 'Password: ' };
        yield { stdout: `got ${await stdin.readLine()}` };
      },
    });
    const dialog = [{ expect: 'Password: ', send: 'word' }];
    expect(await capture('login', { pty: true, dialog })).toBe('Password: got word');
    const editor = fake.on('editor', { hang: true });
    const child = start('editor', { pty: true });
    child.resize(100, 40);
    await child.stop();
    expect(editor.calls[0].signals).toEqual(['SIGWINCH', 'SIGTERM']);
  }));

test('a command that is passed through gets a real terminal', () =>
  withFakeCommands(async (fake) => {
    fake.passThrough();
    expect(await capture('stty size', { pty: true })).toBe('24 80\n');
  }));
