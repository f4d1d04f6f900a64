import type { Duplex, Readable, Writable } from 'node:stream';
import {
  type Child,
  engineInfo,
  type Result,
  replaceProcess,
  type SpawnOptions,
  secret,
  spawn,
  spawnAndWait,
} from '@brood/core';
import { expectTypeOf, test } from 'vitest';

test('streams are present only where a pipe was asked for', () => {
  const child = spawn('cat', { stdin: 'pipe', stdout: 'pipe', stderr: 'merge', fds: { 3: 'pipe', 4: 1 } });
  expectTypeOf(child.stdin).toEqualTypeOf<Writable>();
  expectTypeOf(child.stdout).toEqualTypeOf<Readable>();
  expectTypeOf(child.stderr).toEqualTypeOf<undefined>();
  expectTypeOf(child.fds[3]).toEqualTypeOf<Duplex>();
  expectTypeOf(child.fds[4]).toEqualTypeOf<undefined>();
  expectTypeOf(spawn('cat').stdout).toEqualTypeOf<undefined>();
});

test('streams may be absent when the options are not known', () => {
  const options: SpawnOptions = {};
  expectTypeOf(spawn('cat', options).stdout).toEqualTypeOf<Readable | undefined>();
});

test('any child is a Child', () => {
  const children: Child[] = [spawn('cat'), spawn('cat', { stdout: 'pipe', fds: { 3: 'pipe' } })];
  expectTypeOf(children[0]).toExtend<AsyncDisposable | undefined>();
});

test('only a wait with a timeout may give no result', () => {
  expectTypeOf(spawn('true').wait()).toEqualTypeOf<Promise<Result>>();
  expectTypeOf(spawn('true').wait({ timeout: 1 })).toEqualTypeOf<Promise<Result | undefined>>();
  expectTypeOf(spawnAndWait(['echo', 1, secret('x')])).toEqualTypeOf<Promise<Result>>();
  expectTypeOf(replaceProcess('true')).toEqualTypeOf<Promise<never>>();
  expectTypeOf(engineInfo().name).toEqualTypeOf<'native' | 'portable'>();
});

test("a timeout step's function is given the child", () => {
  spawn('true', { timeout: [{ after: 1, action: (child) => void expectTypeOf(child).toExtend<Child>() }] });
});

test('wrong use does not compile', () => {
  // @ts-expect-error misspelt
  spawn('true', { cwd: '/', timout: 1 });
  // @ts-expect-error misspelt
  void spawnAndWait('true', { timout: 1 });
  // @ts-expect-error arguments belong in the command
  spawn('ls', ['-l']);
  // @ts-expect-error not a signal
  spawn('true', { killSignal: 'TERM' });
  // @ts-expect-error only output can be merged
  spawn('true', { stdin: 'merge' });
  // @ts-expect-error not an argument
  spawn(['echo', undefined]);
  // @ts-expect-error a secret is not a shell line
  spawn(secret('true'));
  // @ts-expect-error nothing is left to supervise
  void replaceProcess('true', { timeout: 1 });
});
