import { ok } from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { sh, start } from '@brood/runner';
import fc from 'fast-check';
import { holdsWithin } from '../../test-support/processes.ts';
import { inRepository } from '../.lib/places.ts';
import { load } from '../.lib/stress.ts';

const CTRL_Z = '\x1a';
const PATIENCE = 10_000;

const BUSY = `const { capture } = await import(process.argv[1]);
  process.on('SIGCONT', () => console.log('%'));
  console.log('%');
  for (;;) await capture(['true']);`;

export default load(
  'Press Ctrl-Z and type fg 500 times during short commands, with no wedge',
  500,
  async (count) => {
    const job = sh`${process.execPath} --input-type=module -e "$BUSY" ${inRepository('entry/index.js')}`;
    const line = `set -m; ${job}; ${'fg >/dev/null; '.repeat(count)}`;
    let resumed = 0;
    await using terminal = start(['script', '--quiet', '--flush', '--command', line, '/dev/null'], {
      env: { SHELL: '/bin/bash', BUSY },
      stdin: 'pipe',
      stdout: (bytes: Buffer) => {
        resumed += bytes.toString().split('%').length - 1;
      },
      killSignal: 'SIGKILL',
      throwOnError: false,
    });
    const delays = fc.sample(fc.integer({ min: 0, max: 10 }), { seed: 1, numRuns: count + 1 });
    for (const [presses, delay] of delays.entries()) {
      ok(
        await holdsWithin(PATIENCE, () => resumed > presses),
        `The terminal was wedged by Ctrl-Z number ${presses}`,
      );
      await setTimeout(delay);
      if (presses < count) terminal.stdin.write(CTRL_Z);
    }
    return `${count} times stopped and resumed`;
  },
);
