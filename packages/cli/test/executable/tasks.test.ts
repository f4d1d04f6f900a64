import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { isAlive } from '../../../../test-support/processes.ts';
import { CTRL_C, inTerminal } from '../../../../test-support/terminal.ts';
import { BROOD, printing, project, toolFile } from '../support/project.ts';

const SH = toolFile('await exec.run(args)', 'parsing: false, mixins: [exec({ exitOnError: true })]');
const files = { '.brood/sh.ts': SH, '.brood/log.ts': toolFile('console.log(...args)', 'parsing: false') };
const step = (line: string) => ['sh', 'sh', '-c', line];

test("a child's exit code is the executable's, and arguments are forwarded whole", async () => {
  const result = await project(files).brood([...step('echo $#; exit 7'), 'name', 'a', 'b c']);
  expect(result).toMatchObject({ stdout: '2\n', exitCode: 7 });
});

describe('do', () => {
  test('runs in order, stops at a failure, and sums up', async () => {
    const result = await project(files).brood(['do', 'log', '-a', ',', ...step('exit 3'), ',', 'log', 'b']);
    expect(result).toMatchObject({ stdout: '-a\n', exitCode: 3 });
    expect(result.stderr).toMatch(
      /\nok +log -a +[\d.]+m?s\nfailed +sh sh -c exit 3 +[\d.]+m?s {2}exit code 3\nskipped +log b\n$/,
    );
  });

  test('runs nothing if a name is mistyped', async () => {
    expect(await project(files).brood('do log a , lgo')).toMatchObject({
      stdout: '',
      exitCode: 2,
      stderr: expect.stringContaining('Did you mean log?'),
    });
  });

  test('--parallel gives whole lines under a prefix, in colour where that is wanted', async () => {
    const { brood } = project({
      ...files,
      '.brood/slow.ts': toolFile(
        `await exec.run('printf a; sleep 0.2; printf "b\\\\nc"')`,
        'mixins: [exec()]',
      ),
    });
    expect((await brood('do -p slow , log x')).stdout.split('\n').sort()).toEqual([
      '',
      'log x | x',
      'slow  | ab',
      'slow  | c',
    ]);
    expect((await brood('do -p log x', { env: { FORCE_COLOR: '1', NO_COLOR: '' } })).stdout).toBe(
      '\x1b[36mlog x |\x1b[39m x\n',
    );
  });

  test('--parallel stops the rest at a failure, and leaves no process', async () => {
    const { brood, path } = project(files);
    const result = await brood([
      'do',
      '-p',
      ...step('sleep 300 & echo $! >pid; wait'),
      ',',
      ...step('until [ -s pid ]; do sleep 0.02; done; exit 4'),
    ]);
    expect(result).toMatchObject({ exitCode: 4, stderr: expect.stringMatching(/\nstopped .*\nfailed /) });
    expect(isAlive(Number(readFileSync(path('pid'), 'utf8')))).toBe(false);
  });

  test('after Ctrl-C in step 1, never starts step 2', async () => {
    const { path, env } = project(files);
    const session = inTerminal(
      `'${process.execPath}' '${BROOD}' do sh sh -c 'echo ready; exec sleep 300' , sh touch later`,
      { cwd: path(), env },
    );
    await session.shows(/ready/);
    session.type(CTRL_C);
    expect([(await session.ended).exitCode, existsSync(path('later'))]).toEqual([130, false]);
  });
});

describe('clean()', () => {
  const cleaning = (paths: string[]) =>
    project({
      'app/.brood.ts': toolFile('', `tools: { clean: clean({ paths: ${JSON.stringify(paths)} }) }`),
      'app/dist/a': '',
      'app/dist/keep': '',
      'app/src/b.log': '',
      'other/c.log': '',
    });

  test('removes what the globs match in the context directory, and follows no link', async () => {
    const { output, path } = cleaning(['dist', '!dist/keep', '**/*.log', 'link/*']);
    symlinkSync('../other', path('app/link'));
    expect(await output('clean -n', { cwd: 'app/src' })).toBe('Would remove dist/a\nWould remove src/b.log');
    await output('clean', { cwd: 'app/src' });
    expect(
      ['app/dist/a', 'app/src/b.log', 'app/dist/keep', 'other/c.log'].map((name) => existsSync(path(name))),
    ).toEqual([false, false, true, true]);
  });

  test.each(['../other', 'dist/../..', '.', '{dist,../other}'])(
    'refuses %s, and removes nothing',
    async (glob) => {
      const { brood, path } = cleaning(['dist', glob]);
      expect((await brood('clean', { cwd: 'app' })).stderr).toContain('only what is inside');
      expect(existsSync(path('app/dist/a'))).toBe(true);
    },
  );
});

test('packageScripts() runs a script with its hooks and arguments', async () => {
  const scripts = { 'pretest:unit': 'echo hook', 'test:unit': 'sh -c \'echo "[$0]"; exit 6\'' };
  const { brood } = project({
    '.brood.ts': toolFile('', 'tools: packageScripts()'),
    'package.json': JSON.stringify({ scripts }),
  });
  const env = { npm_config_update_notifier: 'false' };
  expect(await brood(['test:unit', '--a b'], { env })).toMatchObject({
    exitCode: 6,
    stdout: expect.stringMatching(/^hook$.*^\[--a b\]$/ms),
  });
});

describe('system', () => {
  test('with no tool file, brood says how to start, and init writes one that works', async () => {
    const { output, brood, path } = project({});
    expect(await output('')).toContain('brood system init');
    await output('system init');
    expect(await output('check -q')).toMatch(/^Hello, world!\nv\d+/);
    expect([await output('build -q'), await output('build -q')]).toEqual(['Built', '']);
    writeFileSync(path('.brood.ts'), printing('mine', 'tools: {}'));
    expect([(await brood('system init')).exitCode, await output('')]).toEqual([1, 'mine']);
  });

  test("version and --version are the package's", async () => {
    const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
    const { output } = project({});
    expect([await output('system version'), await output('--version')]).toEqual([version, version]);
  });

  test('tools --json has flags and arguments', async () => {
    const { output } = project({
      '.brood/a.ts': printing(
        '',
        "flags: { n: flag({ default: 2 }) }, args: { b: arg.required({ accept: ['x'] }) }",
      ),
    });
    const [tool] = JSON.parse(await output('system tools --json a'));
    expect([tool.name, tool.flags[0], tool.args[0]]).toMatchObject([
      ['a'],
      { spellings: ['-n N'], default: 2 },
      { key: 'b', choices: ['x'] },
    ]);
  });

  test('completion completes the tools of the project, also after do', async () => {
    const { output, path, env } = project(files);
    symlinkSync(BROOD, path('brood'));
    const script = `${await output('system completion bash')}\nCOMP_LINE='brood do sh , l' COMP_POINT=15; _brood_complete ./brood l; echo "$COMPREPLY"`;
    expect(execFileSync('bash', ['-c', script], { cwd: path(), env, encoding: 'utf8' })).toBe('log\n');
  });
});
