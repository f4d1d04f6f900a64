import { equal, ok } from 'node:assert/strict';
import { capture } from '@brood/runner';
import { holdings, load } from '../.lib/stress.ts';

export default load(
  'Run 50,000 commands in turn, with flat memory and descriptors',
  50_000,
  async (count) => {
    const { signal } = new AbortController();
    const runSome = async (some: number): Promise<void> => {
      for (let index = 0; index < some; index++) {
        equal(await capture(['echo', index], { signal, timeout: 60_000 }), `${index}\n`);
      }
    };
    // The first fifth lets the compiler and the heap settle.
    await runSome(count / 5);
    const before = holdings();
    await runSome(count - count / 5);
    const after = holdings();

    const [heap, rss] = [after.heap - before.heap, after.rss - before.rss];
    const found = `${count} commands; the heap grew by ${heap.toFixed(1)} MB and the process by ${rss.toFixed(1)} MB`;
    equal(after.descriptors, before.descriptors);
    ok(heap < 2 && rss < 64, found);
    return found;
  },
);
