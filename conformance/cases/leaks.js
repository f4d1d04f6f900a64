import { match } from 'node:assert/strict';
import { capture, start } from '@brood/runner';
import { LeakError, trackLeaks } from '@brood/testing';
import { rejection } from '../support/rejection.js';

export default {
  async 'a command leaves nothing behind'({ script, patience }) {
    const tracker = trackLeaks({ grace: patience / 4 });
    await capture(script('process.stdin.pipe(process.stdout)'), { input: 'x', timeout: patience });
    await tracker.check();
  },

  async 'a child that still runs is found'({ rollCall }) {
    const roll = await rollCall();
    const tracker = trackLeaks({ grace: 0, ignore: ['descriptor'] });
    const child = start(roll.member('left'));
    await roll.arrived('left');
    const { message } = await rejection(LeakError, () => tracker.check()).finally(() => child.stop());
    match(message, new RegExp(`process ${child.pid}`));
  },

  async 'a timer is found, with the line that set it'() {
    const tracker = trackLeaks({ grace: 0 });
    const timer = setTimeout(() => {}, 99_000);
    const { message } = await rejection(LeakError, () => tracker.check()).finally(() => clearTimeout(timer));
    match(message, /timer of 99000 ms, set at .*leaks\.js/);
  },
};
