import { deepEqual, equal, ok } from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { AbortError, capture, run, start, TimeoutError } from '@brood/runner';
import { rejection } from '../support/rejection.js';

export default {
  async 'a timeout ends a busy loop'({ script }) {
    const { result } = await rejection(TimeoutError, () => run(script('for (;;);'), { timeout: 300 }));
    ok(result.timedOut);
  },

  async 'idleTimeout ends a silent command'({ script }) {
    await rejection(TimeoutError, () => capture(script('setInterval(() => {}, 1000)'), { idleTimeout: 300 }));
  },

  async 'an abort keeps its reason, and the output so far'({ rollCall }) {
    const [roll, controller] = [await rollCall(), new AbortController()];
    const command = roll.member('child', { says: 'so far' });
    const aborted = rejection(AbortError, () => capture(command, { signal: controller.signal }));
    await roll.arrived('child');
    controller.abort('enough');
    const { cause, result } = await aborted;
    deepEqual([cause, result.stdout, await roll.living()], ['enough', 'so far', []]);
  },

  async 'a child gets its grace'({ rollCall, folder, differs }) {
    const [roll, farewell] = [await rollCall(), join(folder, 'farewell')];
    const child = start(roll.member('child', { farewell }), { killGrace: 60_000 });
    await roll.arrived('child');
    await child.stop();
    equal(existsSync(farewell), !differs('no-signals'));
  },

  async 'a child that ignores SIGTERM is killed'({ rollCall, differs }) {
    const roll = await rollCall();
    const child = start(roll.member('child', { stubborn: true }), { killGrace: 200 });
    await roll.arrived('child');
    const { signal } = await child.stop();
    deepEqual(await roll.living(), []);
    if (!differs('no-signals')) equal(signal, 'SIGKILL');
  },

  async 'a wait that gives up kills nothing'({ rollCall }) {
    const roll = await rollCall();
    const child = start(roll.member('child'));
    await roll.arrived('child');
    equal(await child.wait({ timeout: 50 }), undefined);
    deepEqual(await roll.living(), ['child']);
    await roll.dismiss('child');
    ok((await child.wait()).ok);
  },
};
