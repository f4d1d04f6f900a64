import { deepEqual } from 'node:assert/strict';
import { FailedError, lines } from '@brood/runner';
import { rejection } from '../support/rejection.js';

export default {
  async 'end in LF or CRLF, and a split character arrives whole'({ script }) {
    const command = script(String.raw`
      const bytes = Buffer.from('one\r\n\né\nlast');
      process.stdout.write(bytes.subarray(0, 7), () => setTimeout(() => process.stdout.write(bytes.subarray(7)), 50));`);
    const seen = [];
    for await (const line of lines(command)) seen.push(line);
    deepEqual(seen, ['one', '', 'é', 'last']);
  },

  async 'come while the command runs, and leaving the loop stops it'({ rollCall }) {
    const roll = await rollCall();
    for await (const line of lines(roll.member('child', { says: 'ready\n' }))) {
      await roll.arrived('child');
      deepEqual([line, await roll.living()], ['ready', ['child']]);
      break;
    }
    deepEqual(await roll.living(), []);
  },

  async 'all come before a failure is thrown'({ script }) {
    const seen = [];
    await rejection(FailedError, async () => {
      for await (const line of lines(script(`console.log('a'); process.exitCode = 2`))) seen.push(line);
    });
    deepEqual(seen, ['a']);
  },
};
