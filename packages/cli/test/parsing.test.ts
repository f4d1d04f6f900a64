import { accept, arg, flag, tool } from '@brood/cli';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { call, cliOf, parsed, saying } from './support/tools.ts';

describe('spellings', () => {
  test.each([
    ['-a', '-a', true],
    ['--abc', '', false],
    ['-aVAL', '-afoo', 'foo'],
    ['-a VAL', '-a -a', '-a'],
    ['-a VAL', '-a=5', '5'],
    ['-a[VAL]', '-afoo', 'foo'],
    ['-a[VAL]', '-a foo', true],
    ['-a [VAL]', '-a foo', 'foo'],
    ['-a [VAL]', '-a -v', true],
    ['--abc=VAL', '--abc --', '--'],
    ['--abc VAL', '--abc=a=b', 'a=b'],
    ['--abc=VAL', '--abc=', ''],
    ['--abc=VAL', '', undefined],
    ['--abc[=VAL]', '--abc foo', true],
    ['--abc[=VAL]', '--abc=foo', 'foo'],
    ['--abc [VAL]', '--abc foo', 'foo'],
    ['--abc [VAL]', '--abc', true],
    ['--[no-]abc', '--abc --no-abc', false],
    ['--[no-]abc', '--no-a --ab', true],
    ['--tag=NAME', '--tag 4.80', '4.80'],
  ])('%s reads "%s" as %j', async (spelling, line, expected) => {
    expect((await parsed({ flags: { x: flag(spelling) }, args: { rest: arg.remaining() } }, line)).x).toBe(
      expected,
    );
  });

  test('come from the key, and take a value if the settings imply one', async () => {
    const flags = { dryRun: flag(), n: flag({ default: 1 }), baseURL: flag({ accept: /h.*/ }) };
    expect(await parsed({ flags }, '--dry-run -n5 --base-url http')).toEqual({
      dryRun: true,
      n: 5,
      baseURL: 'http',
    });
  });
});

const sample = {
  flags: {
    all: flag('-a', '--all'),
    allow: flag(),
    n: flag('-n N'),
    m: flag('-m TEXT', { handler: 'push', default: ['d'] }),
  },
  args: { rest: arg.remaining() },
};

test.each([
  ['-an5', { all: true, n: '5' }],
  ['-an 5', { all: true, n: '5' }],
  ['-m a -m b file', { m: ['a', 'b'], rest: ['file'] }],
  ['', { m: ['d'], all: false, rest: [] }],
  ['--all --allo', { all: true, allow: true }],
  ['- -5 -.5 -- -a --', { all: false, rest: ['-', '-5', '-.5', '-a', '--'] }],
  ['x -a y', { all: true, rest: ['x', 'y'] }],
])('"%s" gives %j', async (line, expected) => {
  expect(await parsed(sample, line)).toMatchObject(expected);
});

test.each([
  ['--al', 'Flag --al is ambiguous.\n  Did you mean --all or --allow?'],
  ['--alow', 'Unknown flag "--alow".\n  Did you mean --allow?'],
  ['-allow', 'Unknown flag "-l" in "-allow".\n  Did you mean --allow?'],
  ['--all=1', 'Flag --all takes no value.'],
  ['-n', 'Flag -n needs a value.'],
  ['--__proto__=x --constructor', 'Unknown flag "--__proto__".\nUnknown flag "--constructor".'],
  ['--\x1b[2J', 'Unknown flag "--\\u001b[2J".'],
])('%j is a usage error', async (line, message) => {
  expect(await parsed(sample, line)).toBe(message);
});

test('a digit flag makes -5 a flag', async () => {
  expect(await parsed({ ...sample, flags: { one: flag('-1') } }, '-1 -5')).toBe('Unknown flag "-5".');
});

test('handlers count and fold, and no run changes a default', async () => {
  const flags = {
    c: flag('-c', { handler: 'count' }),
    d: flag('-D KEY', { default: new Set(), handler: (key, all) => all.add(key) }),
  };
  expect(await parsed({ flags }, '-ccc -Da -Db')).toEqual({ c: 3, d: new Set(['a', 'b']) });
  expect(await parsed({ flags }, '')).toEqual({ c: 0, d: new Set() });
});

test('arguments are filled in order, and every problem is reported at once', async () => {
  const args = { a: arg.required({ accept: accept.integer }), b: arg.optional({ default: 'x' }) };
  expect(await parsed({ args }, '1')).toEqual({ a: 1, b: 'x' });
  expect(await parsed({ args }, '')).toBe('Argument A is required.');
  expect(await parsed({ args }, 'one --no b c')).toBe(
    'Unknown flag "--no".\nInvalid value "one" for A: expected an integer.\nUnexpected argument "c".',
  );
});

describe('the environment', () => {
  const flags = {
    jobs: flag({ default: 1, env: 'JOBS' }),
    fast: flag('--[no-]fast', { default: true, env: 'FAST' }),
  };

  test.each([
    ['', { JOBS: '2' }, { jobs: 2, fast: true }],
    ['--jobs 3 --fast', { JOBS: 'bad', FAST: '0' }, { jobs: 3, fast: true }],
    ['', { JOBS: '', FAST: 'false' }, { jobs: 1, fast: false }],
    ['', { FAST: '0' }, { jobs: 1, fast: false }],
    ['', { FAST: 'maybe' }, 'Invalid value "maybe" for --fast in FAST: expected true or false.'],
  ])('with "%s" and %j gives %j', async (line, env, expected) => {
    expect(await parsed({ flags }, line, { env })).toEqual(expected);
  });

  test('can stand in for a required flag', async () => {
    const settings = { flags: { token: flag('--token=T', { required: true, env: 'TOKEN' }) } };
    expect(await parsed(settings, '')).toBe('Flag --token is required, unless TOKEN is set.');
    expect(await parsed(settings, '', { env: { TOKEN: 't' } })).toEqual({ token: 't' });
  });
});

test.each([
  ['optional', [0, 0, 0]],
  ['required', [2, 2, 0]],
  ['exactlyOne', [2, 0, 2]],
  ['atMostOne', [0, 0, 2]],
  ['atLeastOne', [2, 0, 0]],
])('a group of type %s counts the flags given, and never defaults', async (type, codes) => {
  const flags = { a: flag({ group: 'g', default: true }), b: flag({ group: 'g' }) };
  const runs = ['', '-a', '-ab'].map((line) => call({ groups: { g: { type } }, flags, run() {} }, line));
  expect((await Promise.all(runs)).map(({ exitCode }) => exitCode)).toEqual(codes);
});

test.each([
  [{ flagsBeforeArgs: true }, '-a x -n', { all: true, rest: ['x', '-n'] }],
  [{ unknownFlagsAsArgs: true }, '--allo -az -a', { all: true, allow: false, rest: ['--allo', '-az'] }],
])('parsing: %j', async (parsing, line, expected) => {
  expect(await parsed({ ...sample, parsing }, line)).toMatchObject(expected);
});

test('exactFlags refuses a prefix, and parsing: false leaves even --help alone', async () => {
  expect(await parsed({ ...sample, parsing: { exactFlags: true } }, '--allo')).toContain('Unknown flag');
  expect((await call(saying('got'), ['--help', 'a', 'b c'])).stdout).toBe('got --help a b c\n');
});

describe('for any input', () => {
  test('no argument list crashes the parser or touches a prototype', async () => {
    const piece = fc.constantFrom(
      ...'- -- = a n m all no- __proto__ constructor toString . \0 \ud800 é'.split(' '),
    );
    const word = fc.oneof(
      fc.string(),
      fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join('')),
    );
    const before = Reflect.ownKeys(Object.prototype);
    const cli = cliOf({ tools: { a: tool({ ...sample, run() {} }), n: tool({}) } }, { extraDelimiters: '.' });
    const property = fc.asyncProperty(fc.constantFrom([], ['a']), fc.array(word), async (name, words) => {
      expect([0, 2]).toContain((await call(cli, [...name, ...words])).exitCode);
    });
    await fc.assert(property, { seed: 6, numRuns: 500 });
    expect(Reflect.ownKeys(Object.prototype)).toEqual(before);
  });

  test('options written out as arguments parse back the same', async () => {
    const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('--', '-n', '=', '--help'));
    const flags = {
      on: flag('--[no-]on'),
      n: flag('-n', '--num=N', { accept: accept.integer }),
      m: flag('-m', '--msg=M', { handler: 'push' }),
    };
    const styles = [
      (short, _, value) => [short, value],
      (short, _, value) => [`${short}=${value}`],
      (_, long, value) => [long, value],
      (_, long, value) => [`${long}=${value}`],
    ];
    const options = fc.record({
      on: fc.boolean(),
      n: fc.maxSafeInteger(),
      m: fc.array(text),
      rest: fc.array(text),
    });
    const property = fc.asyncProperty(options, fc.constantFrom(...styles), async (given, write) => {
      const words = [
        given.on ? '--on' : '--no-on',
        ...write('-n', '--num', String(given.n)),
        ...given.m.flatMap((each) => write('-m', '--msg', each)),
      ];
      expect(await parsed({ flags, args: sample.args }, [...words, '--', ...given.rest])).toEqual(given);
    });
    await fc.assert(property, { seed: 7, numRuns: 200 });
  });

  test('100,000 arguments are read, or refused in a few lines', async () => {
    const many = (...words) => Array.from({ length: 50_000 }, () => words).flat();
    const options = await parsed(sample, many('-mx', 'y'));
    expect([options.m.length, options.rest.length]).toEqual([50_000, 50_000]);
    expect(await parsed({}, many('--no', 'y'))).toMatch(/^(?:.*\n){20}\.\.\. and 99980 more\.$/);
  });
});
