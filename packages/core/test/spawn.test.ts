import { writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { spawnAndWait } from '@brood/core';
import { describe, expect, test } from 'vitest';
import { isNative } from '../../../test-support/engine.ts';
import { scratch } from '../../../test-support/scratch.ts';
import { outputOf } from './support/output.ts';

describe('a command', () => {
  test('that is a string is a shell line', async () => {
    expect(await outputOf('echo $((6 * 7)) | tr 4 x')).toBe('x2\n');
  });

  test('that is an array never meets a shell', async () => {
    const words = ['$HOME', '*', 'a b', '', '; exit 1', "'", '\n', '-n'];
    expect(await outputOf(['printf', '[%s]', ...words])).toBe(words.map((word) => `[${word}]`).join(''));
  });

  test('takes numbers as arguments', async () => {
    expect(await outputOf(['echo', 1, -2.5, 0])).toBe('1 -2.5 0\n');
  });

  test('that starts with a dash is not an option of the shell', async () => {
    expect(await outputOf('-x 2>/dev/null; echo ran')).toBe('ran\n');
  });

  test('runs in the shell that is named', async () => {
    expect(await outputOf('echo {a,b}', { shell: 'bash' })).toBe('a b\n');
  });

  test('may be a script with no #! line', async () => {
    const script = scratch()('script');
    writeFileSync(script, 'echo "got $1"', { mode: 0o755 });
    expect(await outputOf([script, 'a b'])).toBe('got a b\n');
  });

  test('starts with no signal ignored or blocked', async () => {
    const status = await outputOf(['grep', '-E', '^Sig(Ign|Blk)', '/proc/self/status']);
    expect(status).toMatch(/^SigBlk:\s+0+\nSigIgn:\s+0+\n$/);
  });
});

describe('the result', () => {
  test('of a success', async () => {
    expect(await spawnAndWait(['true', 'a b'], { name: 'check' })).toEqual({
      command: "true 'a b'",
      name: 'check',
      pid: expect.any(Number),
      exitCode: 0,
      signal: null,
      ok: true,
      timedOut: false,
      aborted: false,
      elapsed: expect.any(Number),
      effectiveCode: 0,
      usage: isNative ? expect.any(Object) : undefined,
    });
  });

  test.each([1, 7, 127, 255])('of exit %i resolves', async (exitCode) => {
    const result = await spawnAndWait(`exit ${exitCode}`);
    expect(result).toMatchObject({ exitCode, signal: null, ok: false, effectiveCode: exitCode });
  });

  test.each(['SIGKILL', 'SIGTERM', 'SIGINT', 'SIGPIPE', 'SIGABRT', 'SIGIO'] as const)(
    'of a death by %s names the signal',
    async (signal) => {
      const number = constants.signals[signal];
      const result = await spawnAndWait(`ulimit -c 0; kill -${number} $$`);
      expect(result).toMatchObject({ exitCode: null, signal, ok: false, effectiveCode: 128 + number });
    },
  );

  test('counts the time that the command took', async () => {
    const began = performance.now();
    const { elapsed } = await spawnAndWait(['sleep', 0.05]);
    expect(elapsed).toBeGreaterThanOrEqual(50);
    expect(elapsed).toBeLessThanOrEqual(performance.now() - began);
  });

  test('has what the child used, on the native engine', async () => {
    const size = 400 * 2 ** 20;
    const { usage } = await spawnAndWait([process.execPath, '-e', `Buffer.alloc(${size}, 1)`]);
    if (!isNative) return expect(usage).toBeUndefined();
    expect(usage.maxRss).toBeGreaterThan(size);
    expect(usage.maxRss).toBeLessThan(4 * size);
    expect(usage.userTime + usage.systemTime).toBeGreaterThan(10);
  });

  test.each([[['a b', "it's", '$x', '', 'é', '*']], [['line\nbreak', '\x1b[31m', 'back\\slash\t']]])(
    'has a command that can be pasted: %j',
    async (words) => {
      const { command } = await spawnAndWait(['printf', '[%s]', ...words], { stdout: 'ignore' });
      expect(command).not.toMatch(/\p{Cc}/u);
      expect(await outputOf(command, { shell: 'bash' })).toBe(words.map((word) => `[${word}]`).join(''));
    },
  );
});
