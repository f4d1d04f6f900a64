// node sample.js CONTENDER WORK SIZE [FILE]: for each line of input, does the work, checks its result, and
// prints what it cost.
import { deepEqual, equal } from 'node:assert/strict';
import { readFileSync } from 'node:fs';

const [contender, work, sizeText, file] = process.argv.slice(2);
const size = Number(sizeText);
const library = await import(`../contenders/${contender}.js`);

async function echo(count, atOnce = 1) {
  let left = count;
  const worker = async () => {
    while (left-- > 0) equal(await library.text(['echo', 'hi']), 'hi\n');
  };
  await Promise.all(Array.from({ length: atOnce }, worker));
}

/** Tools in rows of `width`, each of which needs the whole of the next row. */
async function needs(width) {
  const { Cli, tool } = await import('@brood/cli');
  const row = (first) => Array.from({ length: first < size ? width : 0 }, (_, at) => `t${first + at}`);
  let runs = 0;
  const tools = Array.from({ length: size }, (_, index) => [
    `t${index}`,
    tool({ needs: row(index - (index % width) + width), run: () => runs++ }),
  ]);
  const cli = new Cli().addTools(tool({ needs: row(0), tools: Object.fromEntries(tools) }));
  return async () => deepEqual([await cli.run([]), runs], [0, size]);
}

/** Each prepares, and returns the work to time. */
const WORKS = {
  echo: () => () => echo(size),
  largeParent() {
    globalThis.ballast = Array.from({ length: 1024 }, () => Buffer.alloc(2 ** 20, 1));
    return WORKS.echo();
  },
  echoSync: () => () => {
    for (let left = size; left > 0; left--) equal(library.textSync(['echo', 'hi']), 'hi\n');
  },
  many: () => () => echo(size, 16),
  text: () => async () => {
    // A string that was built by appending is only joined when it is first read.
    const text = await library.text(['head', '-c', sizeText, file]);
    deepEqual([text.length, text.includes('\0')], [size, false]);
  },
  bytes: () => async () => equal((await library.bytes(['head', '-c', sizeText, file])).length, size),
  lines: () => async () => {
    let count = 0;
    for await (const _ of library.lines(['seq', sizeText])) count++;
    equal(count, size);
  },
  async pipeline() {
    const { pipeline } = await import('@brood/runner');
    const command = pipeline(['head', '-c', sizeText, '/dev/zero'], ['wc', '-c']);
    return async () => equal(Number(await library.text(command)), size);
  },
  shellPipeline: () => async () =>
    equal(Number(await library.text(['sh', '-c', `head -c ${size} /dev/zero | wc -c`])), size),
  async parse() {
    const { arg, Cli, flag, tool } = await import('@brood/cli');
    const words = Array.from({ length: size }, (_, index) => (index % 2 ? `file${index}` : `--tag=${index}`));
    const root = tool({
      flags: { tag: flag({ handler: 'push' }) },
      args: { files: arg.remaining() },
      run: ({ options }) => equal(options.tag.length + options.files.length, size),
    });
    return async () => equal(await new Cli().addTools(root).run(words), 0);
  },
  chain: () => needs(1),
  lattice: () => needs(4),
};

const megabytes = (field) =>
  (Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync('/proc/self/status', 'utf8'))[1]) * 1024) / 1e6;

const timed = await WORKS[work]();
for await (const _ of process.stdin) {
  const before = megabytes('VmRSS');
  const start = performance.now();
  await timed();
  const time = performance.now() - start;
  console.log(JSON.stringify({ time, peak: megabytes('VmHWM'), growth: megabytes('VmHWM') - before }));
}
