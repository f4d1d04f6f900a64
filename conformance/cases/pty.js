import { deepEqual, equal } from 'node:assert/strict';
import { capture, captureSync, OptionError, start } from '@brood/runner';
import { rejection } from '../support/rejection.js';

const FS = "import { openSync, readFileSync, readSync, writeSync } from 'node:fs';";

const cases = {
  async 'is a terminal of that size, with both streams and no added CR'({ script }) {
    const command = script(`const { stdin, stdout, stderr } = process;
      stdout.write([stdin.isTTY, stderr.isTTY, stdout.columns, stdout.rows] + '\\n'); stderr.write('err\\n');`);
    const options = { pty: { columns: 100, rows: 30 } };
    equal(await capture(command, options), 'true,true,100,30\nerr\n');
    equal(captureSync(command, options), 'true,true,100,30\nerr\n');
  },

  async 'a dialog answers a prompt on /dev/tty'({ script }) {
    const command = script(`${FS} const [fd, line] = [openSync('/dev/tty', 'r+'), Buffer.alloc(99)];
      writeSync(fd, 'Password: '); writeSync(1, line.subarray(0, readSync(fd, line)));`);
    const dialog = [{ expect: 'Password: ', send: 'word' }];
    equal(await capture(command, { pty: true, dialog }), 'Password: word\n');
  },

  async 'a long line with no newline goes in, and all of it comes out'({ script }) {
    const input = 'abc'.repeat(30_000);
    const command = script(`${FS} const all = readFileSync(0);
      for (let at = 0; at < all.length; ) at += writeSync(1, all.subarray(at));`);
    equal((await capture(command, { pty: true, input })) === input, true);
  },

  async 'a resize reaches the child'({ script }) {
    const command = script(
      `process.on('SIGWINCH', () => process.exit(3)); setInterval(() => {}, 1000); console.log('up');`,
    );
    const child = start(command, { pty: true, ready: 'up', readyTimeout: 0, expectedExitCodes: [3] });
    await child.ready();
    child.resize(90, 20);
    equal((await child.wait()).exitCode, 3);
  },

  async 'a stop ends the tree, daemons too'({ rollCall }) {
    const roll = await rollCall();
    const child = start(roll.member('child', { daemons: [roll.member('daemon')] }), { pty: true });
    await roll.arrived('child', 'daemon');
    await child.stop();
    deepEqual(await roll.living(), []);
  },
};

/** Where there are no terminals, each case must be refused. */
export default Object.fromEntries(
  Object.entries(cases).map(([name, body]) => [
    name,
    (trial) => (trial.differs('no-pty') ? rejection(OptionError, () => body(trial)) : body(trial)),
  ]),
);
