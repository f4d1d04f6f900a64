import { chmodSync } from 'node:fs';
import { SpawnError } from '@brood/runner';
import { through } from '@brood/runner/remote';
import { expect, test } from 'vitest';
import { rejection, until } from '../../../../test-support/processes.ts';
import { scratch } from '../../../../test-support/scratch.ts';
import { sleepersOf } from '../../../../test-support/sleepers.ts';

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

test('a script with no #! line, which bash runs in its own fork, is stopped', async () => {
  const { sleep, pids } = sleepersOf();
  const script = scratch({ script: `${sleep}; echo survived` })('script');
  chmodSync(script, 0o755);
  await using far = withBash();
  const child = far.start([script], { capture: true });
  await until(() => pids().length === 1);
  expect(await child.stop()).toMatchObject({ signal: 'SIGTERM', stdout: '' });
});
