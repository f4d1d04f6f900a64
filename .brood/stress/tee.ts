import { deepEqual, ok } from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { run } from '@brood/runner';
import { holdings, load } from '../.lib/stress.ts';

export default load(
  'Send 5 GB through a tee with a slow branch, growing by under 64 MB',
  5e9,
  async (size) => {
    const { rss } = holdings();
    const seen = { fast: 0, slow: 0 };
    let growth = 0;
    let pausedAt = 0;
    const fast = (chunk: Buffer): void => {
      seen.fast += chunk.length;
      growth = Math.max(growth, process.memoryUsage.rss() / 1e6 - rss);
    };
    // At most 200 MB a second, far less than the child can write.
    const slow = async (chunk: Buffer): Promise<void> => {
      seen.slow += chunk.length;
      if (seen.slow - pausedAt < 1e6) return;
      pausedAt = seen.slow;
      await setTimeout(5);
    };
    await run(['head', '-c', size, '/dev/zero'], { stdout: [fast, [slow, { file: '/dev/null' }]] });

    const found = `${size / 1e9} GB; the process grew by ${growth.toFixed(1)} MB`;
    deepEqual(seen, { fast: size, slow: size });
    ok(growth < 64, found);
    return found;
  },
);
