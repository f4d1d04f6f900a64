import { readdirSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { flag, type Tool, tool } from '@brood/cli';
import { engineInfo } from '@brood/runner';

export const short = flag({ desc: 'Do a tenth of the work' });

/** A tool for one load. `check` gets the size, throws if a promise is broken, and returns what it measured. */
export function load(desc: string, size: number, check: (size: number) => Promise<string>): Tool {
  return tool({
    desc,
    flags: { short },
    async run({ options, toolName, print }) {
      const start = performance.now();
      const found = await check(options.short ? size / 10 : size);
      const seconds = ((performance.now() - start) / 1000).toFixed(1);
      print(`${engineInfo().name} ${toolName.at(-1)}: ${found} (${seconds} s)`);
    },
  });
}

/** What this process holds once its garbage is collected. Memory is in MB. */
export function holdings(): { heap: number; rss: number; descriptors: number } {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc()');
  const { heapUsed, external, rss } = process.memoryUsage();
  return {
    heap: (heapUsed + external) / 1e6,
    rss: rss / 1e6,
    descriptors: readdirSync('/proc/self/fd').length,
  };
}
