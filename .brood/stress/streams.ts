import { deepEqual, equal, ok } from 'node:assert/strict';
import { createReadStream, createWriteStream } from 'node:fs';
import { Readable, Writable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import {
  BroodError,
  type Command,
  capture,
  lines,
  type Pipeline,
  pipeline,
  type RunOptions,
  run,
  start,
} from '@brood/runner';
import fc from 'fast-check';
import { holdsWithin } from '../../test-support/processes.ts';
import { holdings, load } from '../.lib/stress.ts';

const AT_ONCE = 10;
const PATIENCE = 20_000;
const CHUNK = Buffer.from('line\n'.repeat(4000));

type Job = Command | Pipeline;

const COMMANDS: readonly Job[] = [
  ['cat'],
  ['head', '-c1'],
  ['true'],
  ['no-such-program'],
  'cat >&2',
  pipeline(['cat'], ['cat']),
];

const INPUTS: readonly (() => Readable)[] = [
  () => Readable.from([CHUNK, CHUNK]),
  () =>
    new Readable({
      read() {
        setImmediate(() => this.push(CHUNK));
      },
    }),
  () => new Readable({ read() {} }),
  () =>
    new Readable({
      read() {
        this.destroy(new Error('cannot read'));
      },
    }),
  () => createReadStream(process.execPath, { end: 300_000 }),
  () => createReadStream('/no/such/input'),
];

const DESTINATIONS: readonly (() => Writable)[] = [
  () => new Writable({ write: (_chunk, _encoding, done) => done() }),
  () => new Writable({ write: (_chunk, _encoding, done) => void setImmediate(done) }),
  () =>
    new Writable({ write: (_chunk, _encoding, done) => void setImmediate(done, new Error('cannot write')) }),
  () => createWriteStream('/dev/null'),
  () => createWriteStream('/dev/full'),
  () => createWriteStream('/no/such/log'),
];

const FAULTS: readonly ((input: Readable, output: Writable) => unknown)[] = [
  () => {},
  (input) => input.destroy(new Error('input broke')),
  (input) => input.destroy(),
  (_, output) => output.destroy(new Error('output broke')),
  (_, output) => output.destroy(),
  (_, output) => output.end(),
];

const CALLS: readonly ((
  job: Job,
  options: RunOptions & { signal: AbortSignal },
  output: Writable,
) => Promise<unknown>)[] = [
  (job, options, output) => run(job, { ...options, stdout: output, stderr: [output, 'ignore'] }),
  (job, options, output) => capture(job, { ...options, stdout: output }),
  async (job, options, output) => start(job, { ...options, stdout: output, stderr: output }).wait(),
  async (job, options, output) => {
    for await (const _ of lines(job, { ...options, stderr: output }));
  },
];

export default load(
  'Break input and destination streams at random moments, 3,000 times',
  3000,
  async (count) => {
    const aCase = fc.record({
      job: fc.constantFrom(...COMMANDS),
      makeInput: fc.constantFrom(...INPUTS),
      makeOutput: fc.constantFrom(...DESTINATIONS),
      fault: fc.constantFrom(...FAULTS),
      call: fc.constantFrom(...CALLS),
      after: fc.integer({ min: 0, max: 15 }),
    });
    const cases = fc.sample(aCase, { seed: 1, numRuns: count, unbiased: true }).entries();
    const uncaught: unknown[] = [];
    const note = (error: unknown): number => uncaught.push(error);
    process.on('uncaughtException', note);
    await capture(['cat'], { input: 'Brood opens what it keeps for good.' });
    const { descriptors } = holdings();

    let failed = 0;
    const work = async (): Promise<void> => {
      for (const [index, { job, makeInput, makeOutput, fault, call, after }] of cases) {
        const [input, output] = [makeInput(), makeOutput()];
        let isSettled = false;
        const calling = call(job, { input, signal: AbortSignal.timeout(40) }, output)
          .catch((error) => (error instanceof BroodError ? failed++ : note(error)))
          .finally(() => {
            isSettled = true;
          });
        await Promise.race([calling, setTimeout(after)]);
        // Once the call has settled, a stream's failure is its owner's to hear.
        if (!isSettled) fault(input, output);
        ok(await holdsWithin(PATIENCE, () => isSettled), `Case ${index} hangs`);
        deepEqual(uncaught, [], `Something was thrown at about case ${index}`);
        // A file that Brood began to read is Brood's to close.
        if (!input.readableDidRead) input.destroy();
        output.destroy();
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
