import { PassThrough } from 'node:stream';
import {
  bindCommand,
  captureSync,
  createRunner,
  MemorySink,
  runSync,
  runWithCaptureSync,
} from '@brood/runner';
import { expectTypeOf, test } from 'vitest';

test('they return what the asynchronous calls resolve to', () => {
  expectTypeOf(runSync('a').exitCode).toEqualTypeOf<number>();
  expectTypeOf(runSync('a')).not.toHaveProperty('stdout');
  expectTypeOf(runWithCaptureSync('a', { throwOnError: false }).ok).toEqualTypeOf<boolean>();
  expectTypeOf(captureSync(['a'], { input: 'b', stdout: [new MemorySink(), 1] })).toEqualTypeOf<string>();
  expectTypeOf(createRunner({ throwOnError: false }).runSync('a').exitCode).toEqualTypeOf<number | null>();
  expectTypeOf(bindCommand(['a']).runWithCaptureSync(['b']).stdout).toEqualTypeOf<string>();
});

test('options that need the event loop are type errors', () => {
  // @ts-expect-error
  runSync('a', { signal: AbortSignal.timeout(1) });
  // @ts-expect-error
  runSync('a', { stdout: new PassThrough() });
  // @ts-expect-error
  captureSync('a', { input: new PassThrough() });
  // @ts-expect-error
  captureSync('a', { onOutput() {} });
  // @ts-expect-error
  runSync('a', { timeout: [{ after: 1, action() {} }] });
});
