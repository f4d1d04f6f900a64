import { expect, test } from 'vitest';
import { runProgram } from '../../../test-support/program.ts';

test('it works under node:test', async () => {
  const { stdout } = await runProgram(
    `import assert from 'node:assert/strict';
     import { describe, test } from 'node:test';
     import { capture, run, start, TimeoutError } from '@brood/runner';
     import { fakeCommands, trackLeaks, withFakeCommands } from '@brood/testing';

     test('fakes and leaves nothing', async (t) => {
       const [fake, leaks] = [fakeCommands(), trackLeaks()];
       t.after(() => (fake.restore(), leaks.check()));
       const spy = fake.on(['git', 'status'], { stdout: 'clean' }, { hang: true });
       assert.equal(await capture(['git', 'status']), 'clean');
       await assert.rejects(run(['git', 'status'], { timeout: 10 }), TimeoutError);
       assert.deepEqual(spy.calls[1].signals, ['SIGTERM']);
     });
     describe('side by side', { concurrency: true }, () => {
       for (const name of ['first', 'second']) {
         test(name, () => withFakeCommands(async (fake) => {
           fake.on('whoami', { stdout: name, delay: 5 });
           assert.equal(await capture('whoami'), name);
         }));
       }
     });
     test('leaks', async (t) => {
       const leaks = trackLeaks({ grace: 0 });
       const child = start(['sleep', '30']);
       t.after(() => leaks.check().finally(() => child.stop()));
     });`,
    { env: { ...process.env, NODE_OPTIONS: '--test-reporter=tap' } },
  );
  expect(stdout.match(/(?:not )?ok \d+ - .*/g)).toEqual([
    'ok 1 - fakes and leaves nothing',
    'ok 1 - first',
    'ok 2 - second',
    'ok 2 - side by side',
    'not ok 3 - leaks',
  ]);
  expect(stdout).toMatch(/process \d+: sleep 30/);
});
