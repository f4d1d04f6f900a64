import { createRunner, isolate, isolateResult } from '@brood/runner';
import { expectTypeOf, test } from 'vitest';

const repeat = async (text: string, times = 2) => text.repeat(times);

test("the value has the function's type", async () => {
  expectTypeOf(await isolate(() => 1, { timeout: 5 })).toEqualTypeOf<number>();
  expectTypeOf(await isolate(repeat, { args: ['a'] })).toEqualTypeOf<string>();
  expectTypeOf(await createRunner({ throwOnError: false }).isolate(() => 'a')).toEqualTypeOf<string>();
});

test('parameters without a type take it from args', async () => {
  expectTypeOf(await isolate((a, b) => a * b.length, { args: [2, 'b'] })).toEqualTypeOf<number>();
});

test('args must fit the parameters', () => {
  // @ts-expect-error: args are needed
  void isolate(repeat);
  // @ts-expect-error: args are needed
  void isolate(repeat, { timeout: 5 });
  // @ts-expect-error: a number is no string
  void isolate(repeat, { args: [1] });
});

test("a module's export is unknown unless its type is named", async () => {
  expectTypeOf(await isolate({ module: './a.js' }, { args: [1] })).toBeUnknown();
  expectTypeOf(
    await isolate<typeof repeat>({ module: './a.js' }, { args: ['a', 1] }),
  ).toEqualTypeOf<string>();
  // @ts-expect-error: a number is no string
  void isolate<typeof repeat>({ module: './a.js' }, { args: [1] });
});

test('ok narrows a result', async () => {
  const result = await isolateResult(repeat, { args: ['a'] });
  expectTypeOf(result.value).toEqualTypeOf<string | undefined>();
  if (result.ok) expectTypeOf(result.value).toEqualTypeOf<string>();
});

test('options that do not apply are refused', () => {
  // @ts-expect-error: isolateResult is the way
  void isolate(() => 1, { throwOnError: false });
  // @ts-expect-error: 3 is taken
  void isolate(() => 1, { fds: { 3: 'ignore' } });
});
