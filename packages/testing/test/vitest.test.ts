import '@brood/testing/vitest';
import { secret, spawnAndWait } from '@brood/core';
import { runWithCapture } from '@brood/runner';
import { fakeCommands } from '@brood/testing';
import { expect, test } from 'vitest';

async function release() {
  using fake = fakeCommands();
  const git = fake.on(/^git/);
  const npm = fake.on(/^npm/);
  const unused = fake.on('make');
  await spawnAndWait(['git', 'tag', 'v1']);
  await spawnAndWait(['npm', 'publish', secret('hunter2')], { env: { CI: '1' } });
  await spawnAndWait(['git', 'push']);
  await spawnAndWait('rm').catch(() => {});
  return { fake, git, npm, unused };
}

const RAN = 'Ran:\n  git tag v1\n  npm publish ***\n  git push';

test('toHaveRun', async () => {
  const { fake, git, npm, unused } = await release();
  expect(fake).toHaveRun(['git', 'push']);
  expect(fake).toHaveRun(/^npm/, { env: { CI: expect.any(String) } });
  expect(git).toHaveRun();
  expect(git).not.toHaveRun(/^npm/);
  expect(unused).not.toHaveRun();
  expect(fake).not.toHaveRun('rm');
  expect(() => expect(fake).toHaveRun('git pull')).toThrow(`Expected git pull to have run\n${RAN}`);
  expect(() => expect(fake).not.toHaveRun(/push/)).toThrow(`Expected /push/ not to have run\n${RAN}`);
  expect(() => expect(npm).toHaveRun(/npm/, { env: { CI: '0' } })).toThrow(
    "npm publish *** with { env: { CI: '1' } }",
  );
});

test('toHaveRunTimes', async () => {
  const { fake, git } = await release();
  expect(git).toHaveRunTimes(2);
  expect(fake).toHaveRunTimes(1, /^/, { env: { CI: 1 } });
  expect(() => expect(fake).toHaveRunTimes(1, /^git/)).toThrow(
    'Expected /^git/ to have run once, and it ran 2 times',
  );
});

test('toHaveRunInOrder', async () => {
  const { fake } = await release();
  expect(fake).toHaveRunInOrder(/^git tag/, 'git push');
  expect(fake).not.toHaveRunInOrder('git push', 'git push');
  expect(() => expect(fake).toHaveRunInOrder('git push', /^npm/)).toThrow(
    `Expected these to have run in order:\n  git push\n  /^npm/\n${RAN}`,
  );
});

test('toHaveEndedWith', async () => {
  expect(await spawnAndWait('exit 3')).toHaveEndedWith(3);
  await expect(spawnAndWait('kill -TERM $$')).resolves.toHaveEndedWith('SIGTERM');
  await expect(runWithCapture('exit 3')).rejects.toHaveEndedWith(3);
  const failed = await runWithCapture('echo why >&2; exit 3', { throwOnError: false });
  expect(() => expect(failed).toHaveEndedWith(0)).toThrow(
    'Expected the command to have ended with 0, and it ended with 3\n$ echo why >&2; exit 3\nstderr: why',
  );
});

test('wrong use fails, also under not', async () => {
  const { fake } = await release();
  expect(() => expect({}).not.toHaveRun()).toThrow('must be fake commands or a CommandSpy');
  expect(() => expect(fake).not.toHaveRunTimes('git')).toThrow('The count must be');
  expect(() => expect(fake).not.toHaveRunInOrder()).toThrow('one or more');
  expect(() => expect(spawnAndWait).not.toHaveEndedWith(0)).toThrow('must be a result');
});
