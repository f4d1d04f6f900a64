import { deepEqual, equal, ok } from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { capture, FailedError, pipeline, runWithCapture, SpawnError, start } from '@brood/runner';
import { rejection } from '../support/rejection.js';

const COPY = 'process.stdin.pipe(process.stdout)';

export default {
  async 'carry every byte through three stages'({ script }) {
    const [copy, input] = [script(COPY), randomBytes(2 ** 21)];
    const { stdoutBytes, stages } = await runWithCapture(pipeline(copy, copy, copy), { input });
    ok(input.equals(stdoutBytes));
    equal(stages.length, 3);
  },

  async 'gather the stderr of all stages'({ script }) {
    const complains = script(`console.error('e'); ${COPY}`);
    equal((await runWithCapture(pipeline(complains, complains))).stderr, 'e\ne\n');
  },

  async 'fail with any stage, unless pipefail is off'({ script }) {
    const stages = pipeline(script(`console.log('x'); process.exitCode = 3`), script(COPY));
    const { result } = await rejection(FailedError, () => capture(stages));
    deepEqual([result.stages[0].exitCode, result.stages[1].exitCode], [3, 0]);
    equal(await capture(stages, { pipefail: false }), 'x\n');
  },

  async 'end when the reader leaves early'({ script }) {
    // Node ignores SIGPIPE, so this writer leaves by itself when a write fails.
    const endless = script(`
      process.stdout.on('error', () => process.exit(0));
      const write = () => process.stdout.write('y\\n'.repeat(4096), () => setImmediate(write));
      write();`);
    const head = script(
      `process.stdin.once('data', () => process.stdout.write('first', () => process.exit(0)))`,
    );
    equal(await capture(pipeline(endless, head)), 'first');
  },

  async 'fail if a stage cannot start'({ script }) {
    await rejection(SpawnError, () => capture(pipeline(script(COPY), ['brood-no-such-program'])));
  },

  async 'are stopped as a whole'({ rollCall }) {
    const roll = await rollCall();
    const child = start(pipeline(roll.member('a', { children: [roll.member('a2')] }), roll.member('b')));
    await roll.arrived('a', 'a2', 'b');
    await child.stop();
    deepEqual(await roll.living(), []);
  },

  async 'flow while this process is busy'({ script, folder, differs, patience }) {
    const mark = join(folder, 'mark');
    const marker = script(
      `import { writeFileSync } from 'node:fs'; process.stdin.on('data', () => writeFileSync(process.argv[2], ''))`,
      mark,
    );
    const child = start(pipeline(script(`console.log('x')`), marker));
    const isRelayed = differs('relayed-pipelines') || differs('relayed-for-sigpipe');
    const until = Date.now() + (isRelayed ? 1000 : patience / 2);
    while (!existsSync(mark) && Date.now() < until)
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
    equal(existsSync(mark), !isRelayed);
    await child.wait();
    ok(existsSync(mark));
  },
};
