import '@brood/testing/vitest';
import { type CommandSpy, type FakeCall, fakeCommands, trackLeaks, withFakeCommands } from '@brood/testing';
import { expect, expectTypeOf, test } from 'vitest';

test('replies are typed from their place', () => {
  using fake = fakeCommands();
  const spy = fake
    .on(/^curl /)
    .with({ env: { CI: '1' }, input: 'x' })
    .reply((call) => {
      expectTypeOf(call).toEqualTypeOf<FakeCall>();
      return { stdout: call.input, signal: 'SIGTERM' };
    });
  expectTypeOf(spy).toEqualTypeOf<CommandSpy>();
  fake.on(['git', /^pu/, 1], { startError: 'ENOENT' }, async () => {}, {
    async *chunks(stdin) {
      yield { stdout: await stdin.readLine() };
    },
  });
  fake.on('check', (call) => {
    expect(call.input).toBe('');
  });
});

test('wrong use does not compile', () => {
  using fake = fakeCommands();
  // @ts-expect-error: misspelt
  fake.on('a', { exitcode: 1 });
  // @ts-expect-error: misspelt
  fake.on('a').with({ enviroment: {} });
  // @ts-expect-error: no such signal
  fake.on('a', { onSignal: { TERM: 'ignore' } });
  // @ts-expect-error: no such error
  fake.on('a', { startError: 'missing' });
  // @ts-expect-error: it would let everything through
  fake.passThrough(undefined);
  // @ts-expect-error: that is withFakeCommands
  fakeCommands(() => {});
  // @ts-expect-error: no such kind
  trackLeaks({ ignore: ['timers'] });
  // @ts-expect-error: the count comes first
  expect(fake).toHaveRunTimes('git');
});

test("withFakeCommands has its function's value", () => {
  expectTypeOf(withFakeCommands(async (fake) => fake.calls.length)).toEqualTypeOf<Promise<number>>();
});

test("the matchers are on vitest's expect", () => {
  expect(fakeCommands()).not.toHaveRun(['git', 'push'], { cwd: '/' });
  expectTypeOf(expect(Promise.resolve()).resolves.toHaveEndedWith(0)).toEqualTypeOf<Promise<void>>();
});
