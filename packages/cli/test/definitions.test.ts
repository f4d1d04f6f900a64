import { arg, exec, flag, tool } from '@brood/cli';
import { describe, expect, test } from 'vitest';
import { call, cliOf, parsed, saying } from './support/tools.ts';

const stdoutOf = async (root, line) => (await call(root, line)).stdout.trim();

describe('finding a tool', () => {
  const tools = { db: saying('db', { tools: { migrate: saying('migrate', { aliases: ['m'] }) } }) };
  const cli = cliOf(saying('root', { tools }), { extraDelimiters: ':.' });

  test.each([
    ['db migrate up', 'migrate up'],
    ['db other migrate', 'db other migrate'],
    ['db m', 'migrate'],
    ['db:migrate a:b', 'migrate a:b'],
    ['a.txt', 'root a.txt'],
    ['db.txt', 'root db.txt'],
    ['toString', 'root toString'],
  ])('"%s" runs "%s"', async (line, expected) => {
    expect(await stdoutOf(cli, line)).toBe(expected);
  });

  test.each([
    ['toString', 'Unknown tool "toString"'],
    ['bd', 'Unknown tool "bd"'],
    ['db migrat', 'Did you mean db migrate?'],
    ['migrate', 'Did you mean db migrate?'],
    ['-v db migrate', 'Flags go after the name of the tool'],
  ])('"%s" exits with 2', async (line, message) => {
    const result = await call({ tools: { db: tool({ tools: { migrate: saying('') } }) } }, line);
    expect(result).toEqual({ exitCode: 2, stdout: '', stderr: expect.stringContaining(message) });
  });

  test('loads only the lazy tools on the way, and one that is broken spares the others', async () => {
    const loaded = [];
    const lazy = (name) => async () => loaded.push(name) && { default: saying(name) };
    const root = { tools: { a: lazy('a'), b: lazy('b'), c: () => Promise.reject(new Error('gone')) } };
    expect([await stdoutOf(root, 'a'), loaded]).toEqual(['a', ['a']]);
    expect(await stdoutOf(root, '--tools')).toMatch(/b\n {2}c +Cannot be loaded: gone/);
    expect(await call(root, 'c')).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('app c: cannot load: gone'),
    });
  });
});

describe('several sources', () => {
  const low = {
    tools: { a: saying('low a', { desc: 'kept', tools: { x: saying('x') } }), b: saying('low b') },
  };
  const over = (a) => cliOf(low).addTools(tool({ tools: { a } }), { highPriority: true });

  test('the highest definition wins whole, and a namespace has the tools of all', async () => {
    const cli = over(saying('high a'));
    expect(await Promise.all(['a', 'a x', 'b'].map((line) => stdoutOf(cli, line)))).toEqual([
      'high a',
      'x',
      'low b',
    ]);
    expect((await cli.describeTool('a')).desc).toBeUndefined();
    expect(await stdoutOf(cliOf(low).addTools(tool({ tools: { b: saying('later') } })), 'b')).toBe('low b');
  });

  test.each([
    ['combine', 'high x', 'x', 'kept'],
    ['reset', 'high x', 'high x', undefined],
    ['ignore', 'low a x', 'x', 'kept'],
  ])('ifDefined: %s', async (ifDefined, own, inner, desc) => {
    const cli = over(saying('high', { ifDefined }));
    expect([
      await stdoutOf(cli, 'a y'),
      await stdoutOf(cli, 'a x'),
      (await cli.describeTool('a')).desc,
    ]).toEqual([own.replace('x', 'y'), inner, desc]);
  });
});

describe('delegateTo', () => {
  test('runs its target with the same arguments', async () => {
    const tools = { t: tool({ delegateTo: ['unit', '--fast'] }), unit: saying('unit') };
    expect(await stdoutOf({ tools }, 't a')).toBe('unit --fast a');
  });

  test.each([
    ['a', 'delegate to each other: a -> b -> a'],
    ['none', 'names no tool: a -> b -> none'],
  ])('to %s shows the chain', async (target, message) => {
    const tools = { a: tool({ delegateTo: 'b' }), b: tool({ delegateTo: target }) };
    expect(await call({ tools }, 'a')).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining(message),
    });
  });
});

test('values and subtoolApply reach every tool below, and not the tool itself', async () => {
  const show = { run: ({ print, values, options }) => print(JSON.stringify([values, options])) };
  const root = {
    ...show,
    values: { a: 1, b: 1 },
    subtoolApply: (definition) => ({ ...definition, flags: { ...definition.flags, x: flag() } }),
    tools: { mid: tool({ values: { b: 2 }, tools: { leaf: tool(show) } }) },
  };
  expect(await stdoutOf(root, 'mid leaf -x')).toBe('[{"a":1,"b":2},{"x":true}]');
  expect(await stdoutOf(root, '')).toBe('[{"a":1,"b":1},{}]');
});

test("a built-in flag gives way to a tool's own spelling, and to disableFlags", async () => {
  const settings = {
    flags: { host: flag('-h HOST'), old: flag('-h', '-o', { reportCollisions: false }) },
    disableFlags: ['-q'],
  };
  expect(await parsed(settings, '-h a -o --quiet')).toEqual({ host: 'a', old: true });
  expect(await parsed(settings, '-q')).toContain('Unknown flag "-q"');
});

test.each([
  [{ flag: {} }, 'there is no setting "flag"'],
  [{ desc: 5 }, '"desc" must be a string, not 5'],
  [{ flags: { a: true } }, 'flag "a" must come from flag()'],
  [{ flags: { a: flag('a') } }, "'a' is not a spelling"],
  [{ flags: { a: flag({ defualt: 1 }) } }, 'there is no setting "defualt"'],
  [{ flags: { a: flag('-x'), b: flag('-x') } }, '-x already belongs to flag "a"'],
  [{ flags: { a: flag('-a X', '--all[=X]') } }, 'its spellings disagree'],
  [{ flags: { a: flag({ group: 'g' }) } }, 'there is no group "g"'],
  [{ flags: { a: flag({ required: true, default: 'x' }) } }, 'a required flag cannot have a default'],
  [{ flags: { a: flag() }, args: { a: arg.required() } }, 'both a flag and an argument'],
  [{ args: { a: arg.optional(), b: arg.required() } }, 'cannot follow the optional "a"'],
  [{ parsing: false, flags: { a: flag() } }, 'can have no flags'],
  [{ mixins: [exec] }, 'such as [exec()]'],
  [{ tools: { 'a b': tool({}) } }, 'cannot name a tool'],
])('a mistake names the tool and its file: %#', async (settings, message) => {
  const root = { tools: { bad: tool({ run() {}, ...settings }), good: saying('fine') } };
  const { exitCode, stderr } = await call(root, 'bad');
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining(message)]);
  expect(stderr).toMatch(/^app bad: .*\n {2}at .*definitions\.test\.ts:\d+\n$/);
  expect(await stdoutOf(root, 'good')).toBe('fine');
});
