import { equal, ok } from 'node:assert/strict';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { pipeline, start } from '@brood/runner';

const [CHUNK, CHUNKS] = [2 ** 16, 512];
/** Far more than the buffers on the way hold, and far less than is offered. */
const MOST_AHEAD = CHUNKS / 4;

/** Adds a byte to the file that it is given for each chunk that it has got rid of. */
const WRITER = `
  import { appendFileSync } from 'node:fs';
  for (let n = 0; n < ${CHUNKS}; n++) {
    await new Promise((resolve) => process.stdout.write(Buffer.alloc(${CHUNK}), resolve));
    appendFileSync(process.argv[2], '.');
  }`;

/** The count at which progress stalls. A slow machine can only make it smaller. */
async function stall(count) {
  for (let before = -1; count() !== before; await pause(300)) before = count();
  return count();
}

export default {
  async 'a stream that nobody reads holds the child, and then loses nothing'({ script, file }) {
    const tally = file('tally', '');
    const child = start(script(WRITER, tally), { stdout: 'pipe' });
    await once(child.stdout, 'readable');
    const ahead = await stall(() => statSync(tally).size);
    equal(await child.stdout.reduce((sum, chunk) => sum + chunk.length, 0), CHUNK * CHUNKS);
    await child.wait();
    ok(ahead < MOST_AHEAD, `${ahead} chunks were taken`);
  },

  async 'a stage that does not read holds the one before it'({ script, file, rollCall }) {
    const [tally, roll] = [file('tally', ''), await rollCall()];
    const child = start(pipeline(script(WRITER, tally), roll.member('deaf')));
    await roll.arrived('deaf');
    const ahead = await stall(() => statSync(tally).size);
    await child.stop();
    ok(ahead < MOST_AHEAD, `${ahead} chunks were taken`);
  },

  async 'a child that does not read holds the input'({ rollCall }) {
    let taken = 0;
    async function* input() {
      for (; taken < CHUNKS; taken++) yield Buffer.alloc(CHUNK);
    }
    const roll = await rollCall();
    const child = start(roll.member('deaf'), { input: input() });
    await roll.arrived('deaf');
    const ahead = await stall(() => taken);
    await child.stop();
    ok(ahead < MOST_AHEAD, `${ahead} chunks were taken`);
  },
};
