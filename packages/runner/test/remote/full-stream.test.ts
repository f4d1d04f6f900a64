// A command may leave its stdout non-blocking, and then its keeper cannot simply wait for room to write the status.
import { through } from '@brood/runner/remote';
import { expect, onTestFinished, test } from 'vitest';
import { until } from '../../../../test-support/processes.ts';
import { allPids, commandOf } from '../../../../test-support/sleepers.ts';

/** It ends once its stdout has had no room for a while, and says on stderr how much it wrote. */
const FILL = `use Fcntl; fcntl(STDOUT, F_SETFL, O_NONBLOCK); vec($out, 1, 1) = 1;
  do { $size += 4096 while syswrite(STDOUT, 'x' x 4096) } while select(undef, $ready = $out, undef, 0.3);
  print STDERR $size`;

async function startFilling() {
  const far = through(['setsid', '-w']);
  onTestFinished(() => far[Symbol.asyncDispose]() as Promise<void>);
  const said: string[] = [];
  const child = far.start(['perl', '-e', FILL], {
    stdout: 'pipe',
    stderr: (chunk) => void said.push(String(chunk)),
    killGrace: 50_000,
  });
  return { child, size: Number(await until(() => said[0])) };
}

test('the status follows the output, once that is read', async () => {
  const { child, size } = await startFilling();
  const bytes = Buffer.concat(await child.stdout.toArray());
  expect([bytes.length, (await child.wait()).exitCode]).toEqual([size, 0]);
});

test('a stop does not wait for the reader', async () => {
  const { child } = await startFilling();
  expect((await child.stop()).error).toBeUndefined();
});

test('nothing goes on trying once the reader has gone', async () => {
  const { child } = await startFilling();
  child.stdout.destroy();
  expect((await child.wait()).exitCode).toBe(0);
  await until(() => !allPids().map(commandOf).join().includes('-teller\0'));
});
