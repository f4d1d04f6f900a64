import { accept, arg, exec, flag, inOrder, mixin, task, terminal, tool } from '@brood/cli';
import * as v from 'valibot';
import { expectTypeOf, test } from 'vitest';
import { z } from 'zod';

test('spellings and settings give the type of a flag', () => {
  tool({
    groups: { login: { type: 'required' } },
    flags: {
      plain: flag(),
      negatable: flag('--[no-]x', { default: true }),
      value: flag('--x=V'),
      short: flag('-xV'),
      optional: flag('--x[=V]'),
      defaulted: flag('--x=V', { default: 'a' }),
      required: flag('--x=V', { required: true }),
      grouped: flag('--x=V', { group: 'login' }),
      number: flag({ default: 1 }),
      integer: flag('-j', '--jobs=N', { accept: accept.integer, default: 4, env: 'JOBS' }),
      choice: flag({ accept: ['a', 'b'] }),
      pushed: flag('--x=V', { handler: 'push' }),
      counted: flag('-x', { handler: 'count' }),
      folded: flag('--x=N', { accept: accept.integer, default: 0, handler: (value, sum) => sum + value }),
      converted: flag({ accept: async (text: string) => new URL(text) }),
      zod: flag({ accept: z.coerce.number(), required: true }),
      valibot: flag({ accept: v.picklist(['a', 'b']), default: 'a' }),
    },
    run({ options }) {
      expectTypeOf(options).toEqualTypeOf<{
        plain: boolean;
        negatable: boolean;
        value: string | undefined;
        short: string | undefined;
        optional: string | true | undefined;
        defaulted: string;
        required: string;
        grouped: string;
        number: number;
        integer: number;
        choice: 'a' | 'b' | undefined;
        pushed: string[];
        counted: number;
        folded: number;
        converted: URL | undefined;
        zod: number;
        valibot: 'a' | 'b';
      }>();
    },
  });
});

test('arguments, values and mixins are inferred', () => {
  const database = mixin({
    flags: { url: flag({ default: 'x' }) },
    init: async ({ options }) => ({ size: options.url.length }),
  });
  tool({
    args: {
      a: arg.required({ accept: ['x', 'y'] }),
      b: arg.optional(),
      c: arg.optional({ default: 1 }),
      d: arg.remaining({ accept: accept.integer }),
    },
    values: { region: 'eu' },
    mixins: [database, exec({ throwOnError: false }), terminal()],
    async run({ options, values, size, exec, terminal }) {
      expectTypeOf(options).toEqualTypeOf<{
        a: 'x' | 'y';
        b: string | undefined;
        c: number;
        d: number[];
        url: string;
      }>();
      expectTypeOf(values.region).toEqualTypeOf<string>();
      expectTypeOf(size).toEqualTypeOf<number>();
      expectTypeOf((await exec.run('a')).ok).toEqualTypeOf<boolean>();
      expectTypeOf(await terminal.ask('a', { accept: accept.integer })).toEqualTypeOf<number>();
    },
  });
});

test('misuse does not compile', () => {
  // @ts-expect-error: no such option
  tool({ flags: { a: flag() }, run: ({ options }) => options.b });
  // @ts-expect-error: the mixin is not listed
  tool({ run: ({ exec }) => exec });
  // @ts-expect-error: no such group
  tool({ flags: { a: flag({ group: 'g' }) } });
  // @ts-expect-error: no such setting
  tool({ description: 'a' });
  // @ts-expect-error: not a spelling
  flag('x');
  // @ts-expect-error: the default is not one of the choices
  flag({ accept: ['a', 'b'], default: 'c' });
  // @ts-expect-error: the default is not what the acceptor gives
  flag({ accept: accept.integer, default: '1' });
  // @ts-expect-error: a required argument has no default
  arg.required({ default: 'a' });
});

test("a task's functions get the context that its settings describe", () => {
  task(
    'true',
    ({ options, exec }) => {
      expectTypeOf(options).toEqualTypeOf<{ n: number }>();
      return exec.capture('true');
    },
    {
      flags: { n: flag({ default: 1 }) },
      mixins: [exec()],
      needs: ['a', inOrder('b', ['c', 'd'])],
      service: { ready: { port: 1 } },
      upToDate: ({ options }) => options.n > 0,
    },
  );
  task(['a', 1], ({ cwd }) => cwd);
  task({ needs: inOrder('a', 'b') });
  // @ts-expect-error
  task('true', { input: ['a'] });
  // @ts-expect-error
  task(({ options }) => options.absent, { flags: { n: flag() } });
});
