import { deepEqual, equal } from 'node:assert/strict';
import { capture, start } from '@brood/runner';
import { holdings, load } from '../.lib/stress.ts';

export default load('Keep 2,000 commands running at once', 2000, async (count) => {
  // Brood and libuv each keep a few descriptors from their first use on.
  await capture(['cat'], { input: 'first' });
  const { descriptors } = holdings();
  const children = Array.from({ length: count }, () => start(['cat'], { stdin: 'pipe', capture: true }));
  equal(await capture(['echo', 'one more']), 'one more\n');
  equal(children.filter((child) => child.running).length, count);

  for (const [index, child] of children.entries()) child.stdin.end(String(index));
  const results = await Promise.all(children.map((child) => child.wait()));
  deepEqual(
    results.map(({ stdout }) => stdout),
    children.map((_, index) => String(index)),
  );
  equal(holdings().descriptors, descriptors);
  return `${count} commands, each with its own output`;
});
