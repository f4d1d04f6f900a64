import { deepEqual, equal } from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** Starts a program that uses Brood, but not through Brood, which would clean up after it. */
function startParent(script, code) {
  const [program, ...args] = script(`import { run, start } from '@brood/runner'; ${code}`);
  return spawn(program, args, { stdio: ['pipe', 'ignore', 'inherit'] });
}

const call = (verb, command, options = {}) => `${verb}(...${JSON.stringify([command, options])});`;

async function leavesOnly(roll, doomed, spared = []) {
  await roll.gone(...doomed);
  deepEqual(await roll.living(), spared);
}

const endsTheTree =
  (ending, end) =>
  async ({ script, rollCall }) => {
    const roll = await rollCall();
    const tree = roll.member('child', { children: [roll.member('grandchild')] });
    const parent = startParent(
      script,
      `${call('start', tree)} process.stdin.on('data', () => { ${ending} })`,
    );
    await roll.arrived('child', 'grandchild');
    end(parent);
    await leavesOnly(roll, ['child', 'grandchild']);
  };

export default {
  'SIGKILL ends the tree': endsTheTree('', (parent) => parent.kill('SIGKILL')),
  'SIGTERM ends the tree': endsTheTree('', (parent) => parent.kill('SIGTERM')),
  'process.exit ends the tree': endsTheTree('process.exit(0)', (parent) => parent.stdin.end('now')),

  async 'SIGKILL ends a daemon whose parent has gone'({ script, rollCall, differs }) {
    const roll = await rollCall();
    const starter = roll.member('starter', { daemons: [roll.member('daemon', { stubborn: true })] });
    const tree = roll.member('child', { children: [starter] });
    const parent = startParent(script, call('start', tree, { killGrace: 200 }));
    await roll.arrived('child', 'starter', 'daemon');
    await roll.dismiss('starter');
    parent.kill('SIGKILL');
    if (differs('no-job-object')) await leavesOnly(roll, ['child'], ['daemon']);
    else await leavesOnly(roll, ['child', 'daemon']);
  },

  async 'a child still gets its grace'({ script, rollCall, folder, differs }) {
    const [roll, farewell] = [await rollCall(), join(folder, 'farewell')];
    const parent = startParent(
      script,
      call('start', roll.member('child', { farewell }), { killGrace: 60_000 }),
    );
    await roll.arrived('child');
    parent.kill('SIGKILL');
    await leavesOnly(roll, ['child']);
    equal(existsSync(farewell), !differs('no-signals'));
  },

  async 'cleanup: false, and the daemon of a finished command, are spared'({ script, rollCall }) {
    const roll = await rollCall();
    const parent = startParent(
      script,
      `await ${call('run', roll.member('finished', { daemons: [roll.member('daemon')] }))}
      ${call('start', roll.member('free'), { cleanup: false })}
      ${call('start', roll.member('bound'))}`,
    );
    await roll.arrived('finished', 'daemon');
    await roll.dismiss('finished');
    await roll.arrived('free', 'bound');
    parent.kill('SIGKILL');
    await leavesOnly(roll, ['bound'], ['daemon', 'free']);
  },

  async 'a program that has run its commands exits by itself'({ script }) {
    const parent = startParent(script, `await ${call('run', script(''), { input: 'x', timeout: 600_000 })}`);
    deepEqual(await once(parent, 'exit'), [0, null]);
  },
};
