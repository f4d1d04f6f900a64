import { type BackgroundChild, run, start } from '@brood/runner';
import { expectTypeOf, test } from 'vitest';

test('a child has messages exactly when it has ipc', () => {
  expectTypeOf(start('a', { ipc: true }).send(1)).toEqualTypeOf<Promise<void>>();
  expectTypeOf(start('a', { ipc: 'advanced' }).messages).toExtend<AsyncIterable<unknown>>();
  expectTypeOf(start('a', { ipc: false }).send).toEqualTypeOf<undefined>();
  expectTypeOf(start('a').messages).toEqualTypeOf<undefined>();
  expectTypeOf(start('a', { ipc: true })).toExtend<Pick<BackgroundChild, 'send' | 'messages'>>();
  // @ts-expect-error
  void run('a', { ipc: true });
});
