import { text } from 'node:stream/consumers';
import { capture, runWithCapture, start } from '@brood/runner';
import { withFakeCommands } from '@brood/testing';
import { expect, test } from 'vitest';

// What users of the Ruby gem Scmd do, in Brood's spelling.

test('start, wait with a limit, then stop or kill', async () => {
  const [polite, forced] = [start(['sleep', 300]), start(['sleep', 300], { throwOnError: false })];
  expect(await polite.wait({ timeout: 10 })).toBeUndefined();
  forced.kill('SIGKILL');
  expect([(await polite.stop()).signal, (await forced.wait()).signal]).toEqual(['SIGTERM', 'SIGKILL']);
});

test('lines of input', async () => {
  expect(await runWithCapture(['sh'], { input: ['echo o', 'echo e >&2'] })).toMatchObject({
    stdout: 'o\n',
    stderr: 'e\n',
  });
});

test('a further descriptor', async () => {
  const child = start('echo $A >&5', { fds: { 5: 'pipe' }, env: { A: 'a' } });
  expect(await text(child.fds[5])).toBe('a\n');
  await child.wait();
});

test('test mode: spies chosen by options, a log of calls, and reset', () =>
  withFakeCommands(async (fake) => {
    const plain = fake.on('deploy', { stdout: 'plain' });
    fake
      .on('deploy')
      .with({ env: { A: '1' } })
      .reply({ stdout: 'special' });
    expect([await capture('deploy', { input: 'in' }), await capture('deploy', { env: { A: '1' } })]).toEqual([
      'plain',
      'special',
    ]);
    expect([plain.called, plain.calls[0].input, fake.calls.length]).toEqual([true, 'in', 2]);
    fake.reset();
    expect(fake.calls).toEqual([]);
  }));
