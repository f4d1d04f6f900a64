import { deepEqual, equal, throws } from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import {
  captureSync,
  FailedError,
  OptionError,
  runSync,
  runWithCaptureSync,
  SpawnError,
  TimeoutError,
} from '@brood/runner';
import { UnmatchedCommandError, withFakeCommands } from '@brood/testing';

export default {
  'gives the output, with the input and environment of that moment'({ script }) {
    const command = script('process.stdout.write(process.env.MOMENT); process.stdin.pipe(process.stdout)');
    for (const moment of ['first ', 'second ']) {
      process.env.MOMENT = moment;
      equal(captureSync(command, { input: 'input' }), `${moment}input`);
    }
    Reflect.deleteProperty(process.env, 'MOMENT');
  },

  'throws the usual errors'({ script }) {
    const failing = script("console.error('why'); process.exitCode = 3");
    const { error, exitCode, stderr } = runWithCaptureSync(failing, { throwOnError: false });
    deepEqual([error instanceof FailedError, exitCode, stderr], [true, 3, 'why\n']);
    throws(() => runSync(['absent-program']), SpawnError);
    throws(() => runSync(failing, { onOutput() {} }), OptionError);
  },

  async 'a timeout ends the tree, daemons too'({ rollCall }) {
    // The roll is not taken while we block, so the time grows until it was enough for both to report.
    for (let timeout = 1000; ; timeout *= 2) {
      const roll = await rollCall();
      const command = roll.member('child', { daemons: [roll.member('daemon')] });
      throws(() => captureSync(command, { timeout }), TimeoutError);
      const reported = roll.arrived('child', 'daemon').then(() => true);
      if (await Promise.race([reported, setTimeout(500)])) return deepEqual(await roll.living(), []);
    }
  },

  'is faked': ({ script }) =>
    withFakeCommands((fake) => {
      fake.on(['upper']).reply(({ input }) => ({ stdout: input.toUpperCase() }));
      equal(captureSync(['upper'], { input: 'quiet' }), 'QUIET');
      throws(() => runSync(script('')), UnmatchedCommandError);
    }),
};
