import { SpawnError } from '@brood/runner';
import { through } from '@brood/runner/remote';
import { expect, test } from 'vitest';
import { rejection } from '../../../../test-support/processes.ts';

/** A far side whose `sh` is bash, and which has these variables. */
const withBash = (...variables: string[]) =>
  through(['sh', '-c', `shift; env ${variables.join(' ')} setsid bash --posix "$@"; exit`, 'prefix']);

test("TMOUT is the command's, and does not cut short the wait for its status", async () => {
  const line = 'sleep 0.2; printenv TMOUT';
  await using inheriting = withBash('TMOUT=0.01');
  await using plain = withBash();
  expect(await inheriting.capture(line)).toBe('0.01\n');
  expect(await plain.capture(line, { env: { TMOUT: 0.01 } })).toBe('0.01\n');
});

test('exported shell options cost neither a status nor a stop', async () => {
  await using far = withBash('SHELLOPTS=errexit:nounset:noglob:xtrace');
  expect((await rejection(far.capture(['false']))).result).toMatchObject({ exitCode: 1, stderr: '' });
  const child = far.start('echo up; exec sleep 300', { ready: 'up', capture: true });
  await child.ready();
  expect((await child.stop()).signal).toBe('SIGTERM');
});

test('a variable that the shell keeps for itself is a SpawnError', async () => {
  await using far = withBash();
  const error = await rejection(far.capture(['true'], { env: { PPID: 1 } }));
  expect(error).toBeInstanceOf(SpawnError);
  expect(error.message).toContain('does not let the variable PPID be changed');
});
