// node --expose-gc soak.js COUNT: runs that many commands of all kinds, and prints what it holds after each fifth.
import { equal } from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { capture, lines, pipeline, run, start } from '@brood/runner';

const { signal } = new AbortController();
const codeOf = (running) => running.catch((error) => error.code);

const KINDS = [
  async () => equal(await capture(['echo', 'hi'], { signal, timeout: 60_000 }), 'hi\n'),
  async () => equal(await capture(['cat'], { input: 'hi' }), 'hi'),
  async () => equal(await capture(pipeline(['echo', 'hi'], ['cat'])), 'hi\n'),
  async () => equal(await codeOf(capture('echo wrong >&2; exit 3')), 'BROOD_FAILED'),
  async () => equal(await codeOf(run(['no-such-program'])), 'BROOD_SPAWN'),
  async () => equal((await run(['seq', 9], { stdout: [{ file: '/dev/null' }, () => {}] })).ok, true),
  async () => {
    for await (const line of lines(['echo', 'hi'])) equal(line, 'hi');
  },
];

/** A stop reads the process table, and so costs many times more. */
const STOPS = [
  async () => equal(await codeOf(run(['sleep', 60], { timeout: 1 })), 'BROOD_TIMEOUT'),
  async () => equal((await start(['sleep', 60]).stop()).signal, 'SIGTERM'),
];

const count = Number(process.argv[2]);
let done = 0;
for (let fifth = 1; fifth <= 5; fifth++) {
  const worker = async () => {
    while (done < (count * fifth) / 5)
      await (++done % 50 ? KINDS[done % KINDS.length] : STOPS[(done / 50) % 2])();
  };
  await Promise.all(Array.from({ length: 8 }, worker));
  await run(['sleep', 0.1]);
  globalThis.gc();
  const { heapUsed, external, rss } = process.memoryUsage();
  const descriptors = readdirSync('/proc/self/fd').length;
  console.log(JSON.stringify({ done, heap: (heapUsed + external) / 1e6, rss: rss / 1e6, descriptors }));
}
