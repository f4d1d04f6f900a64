import { equal, ok } from 'node:assert/strict';
import { capture, FailedError, pipeline, run, TimeoutError } from '@brood/runner';
import { UnmatchedCommandError, withFakeCommands } from '@brood/testing';
import { rejection } from '../support/rejection.js';

export default {
  'reply, fail and hang': () =>
    withFakeCommands(async (fake) => {
      const branch = fake.on(['git', 'branch'], { stdout: 'main\n' });
      fake.on(['git', 'push'], { exitCode: 1 });
      fake.on(['serve'], { hang: true });
      equal(await capture(['git', 'branch']), 'main\n');
      ok(branch.called);
      await rejection(FailedError, () => run(['git', 'push']));
      await rejection(TimeoutError, () => run(['serve'], { timeout: 20 }));
    }),

  'refuse a command that nothing matches': ({ script }) =>
    withFakeCommands(() => rejection(UnmatchedCommandError, () => run(script('')))),

  'share a pipeline with a real stage': ({ script }) =>
    withFakeCommands(async (fake) => {
      fake.passThrough((call) => call.command[0] === process.execPath);
      fake.on(['upper']).reply(({ input }) => ({ stdout: input.toUpperCase() }));
      const stages = pipeline(['upper'], script('process.stdin.pipe(process.stdout)'), ['upper']);
      equal(await capture(stages, { input: 'quiet' }), 'QUIET');
    }),
};
