import { deepEqual, equal, ok } from 'node:assert/strict';
import { Duplex, PassThrough, Transform } from 'node:stream';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { createGunzip, createGzip } from 'node:zlib';
import {
  BroodError,
  capture,
  lines,
  mapLines,
  type Pipeline,
  pipeline,
  type Runnable,
  type RunOptions,
  run,
  start,
  type TransformStage,
} from '@brood/runner';
import fc from 'fast-check';
import { holdsWithin } from '../../test-support/processes.ts';
import { holdings, load } from '../.lib/stress.ts';

const AT_ONCE = 10;
const PATIENCE = 30_000;

const never = (): Promise<never> => new Promise(() => {});
const broken = (): Promise<never> => Promise.reject(new Error('broken'));

const STAGES: readonly (() => Runnable | TransformStage)[] = [
  () => ['cat'],
  () => ['yes'],
  () => ['head', '-c1'],
  () => ['false'],
  () => ['no-such-program'],
  () => mapLines(String),
  () => mapLines(broken),
  () => mapLines(never),
  () =>
    async function* () {
      for (;;) yield 'line\n'.repeat(100);
    },
  () =>
    async function* (chunks) {
      try {
        for await (const chunk of chunks) return yield chunk;
      } finally {
        await setImmediate().then(broken);
      }
    },
  () => new PassThrough(),
  () => createGzip(),
  () => createGunzip(),
  () => new Transform({ transform() {} }),
  () =>
    new Transform({
      transform: (chunk, _, done) => done(null, chunk),
      flush: (done) => done(new Error('flush')),
    }),
  () =>
    Duplex.from(async function* (chunks: AsyncIterable<Buffer>) {
      yield* chunks;
    }),
  () => new TransformStream(),
  () => new TransformStream({ start: broken }),
  () => new TransformStream({ transform: (_, controller) => controller.terminate() }),
  () => new DecompressionStream('gzip'),
];

const CALLS: readonly ((job: Pipeline, options: RunOptions) => Promise<unknown>)[] = [
  (job, options) => capture(job, { ...options, maxBuffer: 1e6 }),
  (job, options) => run(job, { ...options, stdout: broken, stderr: 'ignore' }),
  async (job, options) => {
    const child = start(job, { ...options, stdout: 'pipe' });
    await child.wait({ timeout: 5 }).finally(() => child.stdout.destroy());
    await child.stop();
  },
  async (job, options) => {
    for await (const _ of lines(job, options)) break;
  },
];

export default load(
  'Run 1,500 pipelines whose JavaScript fails, sticks, leaves or is destroyed at random',
  1500,
  async (count) => {
    const aCase = fc.record({
      makers: fc.array(fc.constantFrom(...STAGES), { minLength: 1, maxLength: 5 }),
      call: fc.constantFrom(...CALLS),
      input: fc.constantFrom('', 'a\n', 'line\n'.repeat(50_000)),
      destroyAfter: fc.option(fc.integer({ min: 0, max: 15 }), { freq: 2 }),
    });
    const cases = fc.sample(aCase, { seed: 1, numRuns: count, unbiased: true }).entries();
    const uncaught: unknown[] = [];
    const note = (error: unknown): number => uncaught.push(error);
    process.on('uncaughtException', note);
    await capture(pipeline(['cat'], mapLines(String)), { input: 'Brood opens what it keeps for good.' });
    const { descriptors } = holdings();

    let failed = 0;
    const work = async (): Promise<void> => {
      for (const [index, { makers, call, input, destroyAfter }] of cases) {
        const stages = makers.map((make) => make());
        const job = pipeline(...stages);
        let isSettled = false;
        void call(job, { input, timeout: 100 })
          .catch((error) => (error instanceof BroodError ? failed++ : note(error)))
          .finally(() => {
            isSettled = true;
          });
        if (destroyAfter !== null) {
          await setTimeout(destroyAfter);
          stages.find((stage) => stage instanceof Duplex)?.destroy(new Error('destroyed'));
        }
        ok(await holdsWithin(PATIENCE, () => isSettled), `Case ${index} hangs: ${job}`);
        deepEqual(uncaught, [], `Something was thrown at about case ${index}`);
      }
    };
    await Promise.all(Array.from({ length: AT_ONCE }, work)).finally(() =>
      process.off('uncaughtException', note),
    );
    await holdsWithin(PATIENCE, () => holdings().descriptors === descriptors);
    equal(holdings().descriptors, descriptors);
    return `${count} calls, of which ${failed} failed, with no uncaught error, hang or leaked descriptor`;
  },
);
