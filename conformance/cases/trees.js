import { deepEqual, ok } from 'node:assert/strict';
import { run, start } from '@brood/runner';

export default {
  async 'a stop settles when three generations are gone'({ rollCall }) {
    const roll = await rollCall();
    const middle = roll.member('middle', { children: [roll.member('last', { stubborn: true })] });
    const child = start(roll.member('first', { children: [middle] }), { killGrace: 200 });
    await roll.arrived('first', 'middle', 'last');
    await child.stop();
    deepEqual(await roll.living(), []);
  },

  async 'a timeout ends a grandchild that has left the group'({ rollCall }) {
    // Nothing is shown unless the tree has grown before its time is up, and machines differ in that.
    for (let timeout = 1000; ; timeout *= 2) {
      const roll = await rollCall();
      const command = roll.member('child', { daemons: [roll.member('grandchild')] });
      ok((await run(command, { timeout, throwOnError: false })).timedOut);
      if (roll.hasArrived('grandchild')) return deepEqual(await roll.living(), []);
    }
  },

  async 'a tree that shares our group is stopped, and we are not'({ rollCall }) {
    const roll = await rollCall();
    const child = start(roll.member('child', { children: [roll.member('grandchild')] }), {
      processGroup: 'inherit',
    });
    await roll.arrived('child', 'grandchild');
    await child.stop();
    deepEqual(await roll.living(), []);
  },

  async "a stop spares another command's tree"({ rollCall }) {
    const roll = await rollCall();
    const [one, other] = ['a', 'b'].map((name) =>
      start(roll.member(name, { children: [roll.member(`${name}2`)] })),
    );
    await roll.arrived('a', 'a2', 'b', 'b2');
    await one.stop();
    deepEqual(await roll.living(), ['b', 'b2']);
    await other.stop();
  },

  async 'killTree: false stops the child alone'({ rollCall }) {
    const roll = await rollCall();
    const child = start(roll.member('child', { daemons: [roll.member('daemon')] }), { killTree: false });
    await roll.arrived('child', 'daemon');
    await child.stop();
    deepEqual(await roll.living(), ['daemon']);
  },
};
