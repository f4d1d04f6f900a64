import type { Readable, Writable } from 'node:stream';
import {
  bindCommand,
  type CommandError,
  capture,
  cmd,
  createRunner,
  lines,
  pipeline,
  run,
  runWithCapture,
  type SpawnError,
  secret,
  sh,
  start,
} from '@brood/runner';
import { expectTypeOf, test } from 'vitest';

test('a call that throws its failures returns a success', async () => {
  expectTypeOf((await run('a')).exitCode).toEqualTypeOf<number>();
  expectTypeOf(await run('a')).not.toHaveProperty('stdout');
  expectTypeOf((await runWithCapture(pipeline('a', ['b', 1]))).stdout).toEqualTypeOf<string>();
  expectTypeOf(await capture(sh`a ${1}`)).toEqualTypeOf<string>();
  expectTypeOf(lines(cmd`a ${[secret('b')]}`)).toExtend<AsyncIterable<string>>();
});

test('under throwOnError: false, ok tells whether there is an error', async () => {
  const result = await run('a', { throwOnError: false });
  expectTypeOf(result.exitCode).toEqualTypeOf<number | null>();
  if (result.ok) expectTypeOf(result.error).toEqualTypeOf<undefined>();
  else expectTypeOf(result.error).toEqualTypeOf<CommandError | SpawnError>();
});

test("a runner's throwOnError reaches its results, until a call or a derived runner says otherwise", async () => {
  const quiet = createRunner({ throwOnError: false });
  expectTypeOf((await quiet.with({ cwd: '/' }).run('a')).ok).toEqualTypeOf<boolean>();
  expectTypeOf((await quiet.start('a').wait()).ok).toEqualTypeOf<boolean>();
  expectTypeOf((await quiet.run('a', { throwOnError: true })).ok).toEqualTypeOf<true>();
  expectTypeOf(
    (await quiet.with({ throwOnError: true }).bindCommand(['a']).run([])).ok,
  ).toEqualTypeOf<true>();
});

test("a background command's streams and output follow its options", async () => {
  const child = start('a', { stdin: 'pipe', stdout: 'pipe', capture: true });
  expectTypeOf([child.stdin, child.stdout, child.stderr] as const).toEqualTypeOf<
    readonly [Writable, Readable, undefined]
  >();
  expectTypeOf((await child.wait()).stderr).toEqualTypeOf<string>();
  expectTypeOf(start('a').output).toEqualTypeOf<undefined>();
  // @ts-expect-error: stderr is not piped
  await child.redirect('stderr', 'ignore');
});

test('wrong use does not compile', async () => {
  // @ts-expect-error: run captures nothing
  await run('a', { maxBuffer: 1 });
  // @ts-expect-error: there would be no stream to read
  await run('a', { stdout: 'pipe' });
  // @ts-expect-error: arguments belong in the command
  await run('a', ['b']);
  // @ts-expect-error: a misspelt option
  start('a', { timout: 1 });
  // @ts-expect-error: not an allowed subcommand
  await bindCommand(['git'], { subcommands: ['pull'] }).run(['push']);
  // @ts-expect-error: undefined is no argument
  cmd`a ${undefined}`;
});
