import { equal, ok } from 'node:assert/strict';
import { PassThrough } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { capture, mapLines, pipeline } from '@brood/runner';
import { holdings, load } from '../.lib/stress.ts';

const LINE = 'x'.repeat(999);

export default load(
  'Send 1 GB through JavaScript of every kind to a slow stage, with under 8 MB in between',
  1e9,
  async (size) => {
    const { rss } = holdings();
    let [growth, ahead, mostAhead] = [0, 0, 0];
    const count = mapLines((line) => {
      ahead += line.length + 1;
      mostAhead = Math.max(mostAhead, ahead);
      return line;
    });
    async function* slow(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
      let sincePause = 0;
      for await (const chunk of chunks) {
        yield chunk;
        ahead -= chunk.length;
        sincePause += chunk.length;
        if (sincePause < 1e6) continue;
        sincePause = 0;
        growth = Math.max(growth, process.memoryUsage.rss() / 1e6 - rss);
        await setTimeout(5);
      }
    }
    const fast = pipeline(['yes', LINE], ['head', '-c', size], count, new PassThrough(), ['cat']);
    const arrived = await capture(pipeline(fast, new TransformStream(), slow, ['wc', '-c']));

    const found = `${size / 1e9} GB, at most ${(mostAhead / 1e6).toFixed(1)} MB in between; the process grew by ${growth.toFixed(1)} MB`;
    equal(Number(arrived), size);
    // Most of the growth is garbage that has yet to be collected.
    ok(mostAhead < 8e6 && growth < 256, found);
    return found;
  },
);
