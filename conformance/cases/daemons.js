import { deepEqual } from 'node:assert/strict';
import { run, runWithCapture, start } from '@brood/runner';

export default {
  async 'a stop finds a daemon whose parent has gone'({ rollCall }) {
    const roll = await rollCall();
    const starter = roll.member('starter', { daemons: [roll.member('daemon')] });
    const child = start(roll.member('child', { children: [starter] }));
    await roll.arrived('child', 'starter', 'daemon');
    await roll.dismiss('starter');
    await child.stop();
    deepEqual(await roll.living(), []);
  },

  async 'a command that ends by itself keeps its daemon'({ rollCall }) {
    const roll = await rollCall();
    const running = run(roll.member('child', { daemons: [roll.member('daemon')] }));
    await roll.arrived('child', 'daemon');
    await roll.dismiss('child');
    await running;
    deepEqual(await roll.living(), ['daemon']);
  },

  async 'a daemon that holds the pipe does not hold the call'({ rollCall }) {
    const roll = await rollCall();
    const command = roll.member('child', { says: 'all', holders: [roll.member('daemon')] });
    const running = runWithCapture(command, { drainTimeout: 100 });
    await roll.arrived('child', 'daemon');
    await roll.dismiss('child');
    const { stdout, outputHeld } = await running;
    deepEqual([stdout, outputHeld, await roll.living()], ['all', true, ['daemon']]);
  },
};
