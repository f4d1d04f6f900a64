import { type BackgroundChild, capture, lines, run, type StartOptions, start } from '@brood/runner';
import { expectTypeOf, test } from 'vitest';

test('ready() gives a match exactly when a RegExp was asked for', async () => {
  expectTypeOf(await start('a', { ready: /b/ }).ready()).toEqualTypeOf<RegExpExecArray>();
  expectTypeOf(await start('a', { ready: [{ port: 1 }, /b/] }).ready()).toEqualTypeOf<RegExpExecArray>();
  expectTypeOf(await start('a', { ready: ['b', { file: 'c' }] }).ready()).toEqualTypeOf<undefined>();
  expectTypeOf(
    await start('a', { ready: ({ signal }) => signal.aborted }).ready(),
  ).toEqualTypeOf<undefined>();
  const options: StartOptions = {};
  expectTypeOf(await start('a', options).ready()).toEqualTypeOf<RegExpExecArray | undefined>();
  expectTypeOf(start('a', { ready: /b/ })).toExtend<Pick<BackgroundChild, 'ready' | 'stop'>>();
});

test('an option belongs to the function that can use it', () => {
  lines('a', { delimiter: '\0', preferLocal: true });
  // @ts-expect-error
  void run('a', { ready: 'b' });
  // @ts-expect-error
  void capture('a', { delimiter: '\0' });
  // @ts-expect-error
  start('a', { ready: { port: '80' } });
});
