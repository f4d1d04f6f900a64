import assert from 'node:assert/strict';
import { closeSync, openSync } from 'node:fs';
import { spawnAndWait } from '@brood/core';
import { capture, pipeline, run, start } from '@brood/runner';
import {
  type CommandSpy,
  type FakeReply,
  fakeCommands,
  LeakError,
  trackLeaks,
  UnmatchedCommandError,
  withFakeCommands,
} from '@brood/testing';

const fake = fakeCommands();
const git: CommandSpy = fake.on(['git', /^pu/], { exitCode: 7 }, { stdout: 'pushed' });
assert.equal((await spawnAndWait(['git', 'pull'])).exitCode, 7);
assert.equal(await capture(['git', 'push'], { env: { CI: '1' } }), 'pushed');
assert.deepEqual(
  [git.called, git.calls[1]?.line, git.calls[1]?.options.env],
  [true, 'git push', { CI: '1' }],
);

fake.on('rev').reply((call) => ({ stdout: [...call.input].reverse().join('') }));
fake.passThrough(/^printf /);
assert.equal(await capture(pipeline(['printf', 'abc'], ['rev'])), 'cba');

const server: FakeReply = { hang: true, onSignal: { SIGTERM: { exitCode: 3 } } };
fake.on(['serve'], server);
assert.equal((await start(['serve']).stop()).exitCode, 3);
assert.deepEqual(fake.calls.at(-1)?.signals, ['SIGTERM']);
await assert.rejects(run(['true']), UnmatchedCommandError);
fake.restore();

await withFakeCommands(async (scoped) => {
  scoped.on(/^docker /, { startError: 'ENOENT' });
  assert.equal((await run(['docker', 'ps'], { throwOnError: false })).effectiveCode, 127);
});

const leaks = trackLeaks({ grace: 0, ignore: ['timer'] });
const fd = openSync(process.execPath, 'r');
await assert.rejects(
  leaks.check(),
  (error) => error instanceof LeakError && error.leaks[0]?.kind === 'descriptor',
);
closeSync(fd);
console.log('done');
