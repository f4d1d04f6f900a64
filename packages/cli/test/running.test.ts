import { setTimeout } from 'node:timers/promises';
import {
  applyConfig,
  arg,
  Cli,
  ContextualError,
  flag,
  mixin,
  setDefaultDescriptions,
  showHelp,
  tool,
  UsageError,
} from '@brood/cli';
import { describe, expect, test } from 'vitest';
import { call, cliOf, saying } from './support/tools.ts';

test('the context has what the run was handed', async () => {
  const seen = [];
  const leaf = tool({ args: { a: arg.optional() }, run: (context) => seen.push(context) });
  const cli = new Cli().addTools(tool({ tools: { leaf } }), { contextDirectory: '/etc', sourceName: 'mine' });
  await call(cli, 'leaf x -vv -q', { cwd: '/usr', env: { A: '1' }, verbosity: 1 });
  expect(seen[0]).toMatchObject({
    ...{ options: { a: 'x' }, args: ['x', '-vv', '-q'], toolName: ['leaf'], verbosity: 2, usageErrors: [] },
    ...{ cwd: '/usr', env: { A: '1' }, contextDirectory: '/etc', source: { name: 'mine' } },
  });
});

test('exit() unwinds, and takes only a code that a process can have', async () => {
  const run = ({ exit, print }) => {
    try {
      exit(7);
    } finally {
      print('unwound');
    }
  };
  expect(await call({ run })).toEqual({ exitCode: 7, stdout: 'unwound\n', stderr: '' });
  expect(await call({ run: ({ exit }) => exit(256) })).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('0 to 255'),
  });
});

test('a tool with nothing to run shows help, or with no help middleware exits with 126', async () => {
  expect(await call({ desc: 'Bare' })).toMatchObject({
    exitCode: 0,
    stdout: expect.stringContaining('Bare'),
  });
  expect((await call(cliOf({}, { middleware: [] }))).exitCode).toBe(126);
});

describe('logging', () => {
  const run = ({ logger }) => ['debug', 'info', 'warn', 'error'].map((level) => logger[level]('%d', 1));

  test.each([
    ['', 'warn error'],
    ['-v', 'info warn error'],
    ['-vv', 'debug info warn error'],
    ['-q', 'error'],
    ['-qq', ''],
  ])('"%s" logs: %s', async (line, levels) => {
    expect((await call({ run }, line)).stderr.replaceAll(': 1\n', ' ').trim()).toBe(levels);
  });

  test('goes to a logger of your own, from baseLevel up', async () => {
    const seen = [];
    const loggerFactory = ({ verbosity }) =>
      Object.fromEntries(
        ['debug', 'info', 'warn', 'error'].map((level) => [level, () => seen.push(level + verbosity)]),
      );
    await call(cliOf({ run }, { loggerFactory, baseLevel: 'error' }), '-v');
    expect(seen).toEqual(['warn1', 'error1']);
  });
});

describe('an uncaught error', () => {
  const cause = new TypeError('broke');
  const root = { tools: { a: tool({ run: () => Promise.reject(cause) }) } };

  test('is a few lines, with the stack under -v', async () => {
    const { exitCode, stderr } = await call(root, 'a');
    expect([exitCode, stderr]).toEqual([
      1,
      expect.stringMatching(/^app a: TypeError: broke\n {2}at .*running\.test\.ts:\d+\n$/),
    ]);
    expect((await call(root, 'a -v')).stderr).toMatch(/\n {4}at /);
  });

  test('reaches errorHandler with its circumstances, which may choose the exit code', async () => {
    const seen = [];
    const cli = cliOf(root, { errorHandler: (error) => seen.push(error) + 40 });
    expect(await call(cli, 'a -q')).toEqual({ exitCode: 41, stdout: '', stderr: '' });
    expect(seen[0]).toBeInstanceOf(ContextualError);
    expect(seen[0]).toMatchObject({
      cause,
      toolName: ['a'],
      args: ['-q'],
      phase: 'running',
      file: import.meta.filename,
    });
  });
});

test('a UsageError from a tool is shown as the parser would show it', async () => {
  expect(await call({ run: () => Promise.reject(new UsageError('Not today.')) })).toEqual({
    exitCode: 2,
    stdout: '',
    stderr: 'app: Not today.\n\nUsage: app [flags]\nRun "app --help" for more.\n',
  });
});

test('onUsageError runs in place of run', async () => {
  const onUsageError = ({ print }, problems) => print(...problems.map(({ kind }) => kind));
  expect(await call({ run: ({ exit }) => exit(9), onUsageError }, '--no x')).toEqual({
    exitCode: 0,
    stdout: 'unknownFlag extraArgument\n',
    stderr: '',
  });
});

describe('middleware', () => {
  test('wraps the run, outermost first, and may change the context and the exit code', async () => {
    const around = (name) => ({
      async run({ print, values }, next) {
        print(name);
        return (await next({ values: { ...values, [name]: true } })) + 1;
      },
    });
    const cli = cliOf(
      { run: ({ print, values }) => print(...Object.keys(values)) },
      { middleware: [around('a'), around('b')] },
    );
    expect(await call(cli)).toMatchObject({ exitCode: 2, stdout: 'a\nb\na b\n' });
  });

  test('changes definitions for runs and help alike', async () => {
    const added = applyConfig((definition) => ({
      ...definition,
      flags: { ...definition.flags, trace: flag() },
    }));
    const middleware = [setDefaultDescriptions({ desc: () => 'Undescribed' }), added, showHelp()];
    const cli = cliOf({ run: ({ print, options }) => print(options.trace) }, { middleware });
    expect((await call(cli, '--trace')).stdout).toBe('true\n');
    expect((await call(cli, '-h')).stdout).toMatch(/Undescribed.*--trace/s);
  });

  test('gives --version to the root alone', async () => {
    const cli = cliOf({ tools: { a: tool({ run() {} }) } }, { version: '1.2.3' });
    expect([(await call(cli, '--version')).stdout, (await call(cli, 'a --version')).exitCode]).toEqual([
      '1.2.3\n',
      2,
    ]);
  });
});

describe('a mixin', () => {
  const events = [];
  const base = mixin({
    flags: { db: flag({ default: 'dev' }) },
    init: ({ options }) => ({ db: options.db, [Symbol.asyncDispose]: async () => events.push('closed') }),
  });
  const upper = mixin({
    mixins: [base],
    init: async ({ db }) => events.push('init') && { loud: db.toUpperCase() },
  });
  const root = { mixins: [upper, base], run: ({ db, loud }) => Promise.reject(events.push(db + loud)) };

  test('adds flags and members, is set up once and not for help, and is disposed of after a failure', async () => {
    expect((await call(root, '--help')).stdout).toContain('--db=DB');
    await call(root, '--db x');
    expect(events).toEqual(['init', 'xX', 'closed']);
  });

  test('cannot replace a member of the context', async () => {
    expect((await call({ mixins: [mixin({ init: () => ({ print: 1 }) })], run() {} })).stderr).toContain(
      'cannot replace',
    );
  });
});

test('runs nest, sharing streams and verbosity, and overlap without mixing', async () => {
  const tools = {
    inner: tool({ run: async ({ print, env, verbosity }) => print(await setTimeout(5, env.WHO), verbosity) }),
    outer: tool({ run: async ({ cli, print }) => print(await cli.run(['inner'])) }),
  };
  const cli = cliOf({ tools });
  const runs = await Promise.all([
    call(cli, 'outer -v', { env: { WHO: 'a' } }),
    call(cli, 'outer', { env: { WHO: 'b' } }),
  ]);
  expect(runs.map(({ stdout }) => stdout)).toEqual(['a 1\n0\n', 'b 0\n0\n']);
});

test('a child Cli has the settings and not the tools', async () => {
  const child = cliOf({ tools: { a: saying('a') } }, { version: '1' }).child({ name: 'other' });
  expect([child.name, child.version, await child.listTools()]).toEqual(['other', '1', []]);
});

test('wrong settings are refused', async () => {
  expect(() => new Cli({ nmae: 'a' })).toThrow('there is no setting "nmae"');
  expect(() => new Cli({ middleware: [showHelp] })).toThrow('such as showHelp()');
  await expect(new Cli().run('a b')).rejects.toThrow('expected a list of strings');
});
