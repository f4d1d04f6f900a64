import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { inTerminal } from '../../../../test-support/terminal.ts';
import { BROOD, printing, project, toolFile } from '../support/project.ts';

const root = (tools: string, top = '') =>
  `import { accept, arg, clean, define, exec, flag, load, loadGit, packageScripts, tool } from '@brood/cli'; ${top}
  export default tool({ tools: { ${tools} } });`;
const running = (run: string) => toolFile(run, 'mixins: [exec()]');

test('an alias works under a tool that runs, even one that takes arguments', async () => {
  const { output } = project({
    '.brood.ts': toolFile('print(options.word)', 'args: { word: arg.optional() }'),
    '.brood/build.ts': printing('built', "aliases: ['b']"),
  });
  expect([await output('b'), await output('c')]).toEqual(['built', 'c']);
});

test('a mistake in a part of one definition spares the others, and names its line', async () => {
  const { output, brood } = project({
    '.brood.ts': root(`fine: tool({ run: ({ print }) => print('fine') }),
      a: clean({ paths: 'dist' }), b: load(), c: loadGit({}), d: tool({ mixins: [exec(1)], run() {} }),
      e: tool({ flags: { n: flag({ accept: accept.range(2, 1) }) }, run() {} }), f: define(),
      ...packageScripts({ directory: 'absent' })`),
  });
  expect(await output('fine')).toBe('fine');
  const { stdout } = await brood('--tools', { env: { COLUMNS: '110' } });
  expect(stdout.match(/^ {2}[a-f] +Cannot be loaded/gm)).toHaveLength(6);
  expect((await brood('a')).stderr).toMatch(/"paths" must be a list.*\n {2}at .*\.brood\.ts:3\n$/);
  expect((await brood('lint')).stderr).toContain('packageScripts: there is no package.json');
});

test("commands follow a tool's chdir, and no other tool's", async () => {
  const { output, path } = project({
    '.brood.ts': root(
      `all: tool({ needs: ['moves', 'stays'] }),
      moves: tool({ mixins: [exec()], async run({ exec }) { await 0; process.chdir('dist'); await exec.run('pwd'); moved(); } }),
      stays: tool({ mixins: [exec()], async run({ exec }) { await hasMoved; await exec.run('pwd'); } })`,
      'let moved; const hasMoved = new Promise((resolve) => { moved = resolve; });',
    ),
    'dist/a': '',
  });
  expect(await output('moves')).toBe(path('dist'));
  expect(await output('all')).toBe(`${path('dist')}\n${path()}`);
});

describe('a failure is told once, for the right tool', () => {
  const graph = (tools: string) =>
    project({
      '.brood.ts': root(
        `top: tool({ needs: ['all'] }), all: tool({ needs: ['a', 'b'] }), ${tools}`,
        'let open; const gate = new Promise((resolve) => { open = resolve; }); const turn = () => new Promise((done) => setTimeout(done, 20));',
      ),
    }).brood('top');

  test('when it sets process.exitCode while another ends', async () => {
    const result = await graph(`a: tool({ run: () => gate }),
      b: tool({ async run() { await turn(); process.exitCode = 3; open(); await turn(); } })`);
    expect(result).toMatchObject({
      exitCode: 3,
      stderr: 'error: all needs b, which failed with exit code 3\n',
    });
  });

  test('when its command fails', async () => {
    const result = await graph(`a: tool({ run() {} }),
      b: tool({ mixins: [exec({ exitOnError: true })], run: ({ exec }) => exec.capture('echo why >&2; exit 4') })`);
    expect(result).toMatchObject({
      exitCode: 4,
      stderr: 'brood b: Command failed with exit code 4: echo why >&2; exit 4 (-v shows its output)\n',
    });
  });

  test.each([
    ['while it runs', 'return new Promise(() => {});'],
    ['after it has ended', ''],
  ])('when its timer throws %s', async (_, rest) => {
    const result = await graph(`a: tool({ run: () => new Promise((done) => setTimeout(done, 3e5)) }),
      b: tool({ run() { setTimeout(() => { throw new Error('late'); }, 20); ${rest} } })`);
    expect(result).toMatchObject({
      exitCode: 1,
      stderr: expect.stringMatching(/^brood b: late\n {2}at .*\n$/),
    });
  });

  test('when it is a rejection that comes as the tool exits', async () => {
    const { brood } = project({ '.brood.ts': toolFile("Promise.reject(new Error('late')); exit(3)") });
    expect(await brood('')).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('brood: late') });
  });
});

describe('do --parallel', () => {
  test('keeps the prefix on a line that is redrawn, and a style off it', async () => {
    const { brood } = project({
      '.brood/t.ts': running(String.raw`print('1\r2\r\n\x1b[31mx\ny\x1b[39m\nz')`),
    });
    expect((await brood('do -p t')).stdout).toBe(
      't | 1\rt | 2\r\nt | \x1b[31mx\x1b[0m\nt | \x1b[31my\x1b[39m\nt | z\n',
    );
  });

  test('keeps the colour of commands on a terminal, but not of what is captured', async () => {
    const { path, env } = project({
      '.brood/t.ts': running(
        "await exec.runNode(['-p', '11']); print(await exec.capture(['node', '-p', '22']))",
      ),
    });
    const session = inTerminal(`'${process.execPath}' '${BROOD}' do -p t`, {
      cwd: path(),
      env: { ...env, TERM: 'xterm', NO_COLOR: undefined },
    });
    const { screen } = await session.ended;
    expect([screen.includes('\x1b[33m11'), screen.includes(' 22\n')]).toEqual([true, true]);
  });
});

test('packageScripts() takes -- and names as npm run does', async () => {
  const { output } = project({
    '.brood.ts': root('...packageScripts()'),
    'package.json': JSON.stringify({ scripts: { preview: 'echo seen', view: 'true' } }),
  });
  const env = { npm_config_update_notifier: 'false', npm_config_loglevel: 'silent' };
  expect(await output('preview -- --a -- b', { env })).toBe('seen --a -- b');
});

test('clean() removes what git ignores, but nothing tracked or kept, and no other repository', async () => {
  const names = [
    'app/out/a',
    'app/src/b.log',
    'app/tracked.log',
    'app/keep.log',
    'app/new',
    'app/out/x/.git/HEAD',
    'c.log',
  ];
  const { output, path } = project({
    'app/.brood.ts': root("clean: clean({ gitignored: true, paths: ['!keep.log'] })"),
    '.gitignore': 'out\n*.log\n',
    ...Object.fromEntries(names.map((name) => [name, ''])),
  });
  execFileSync('sh', ['-c', 'git init -q && git add -f app/tracked.log'], { cwd: path() });
  await output('clean', { cwd: 'app' });
  expect(names.filter((name) => !existsSync(path(name)))).toEqual(['app/out/a', 'app/src/b.log']);
});

test('data files and the version are at hand while a tool is defined, and for its help', async () => {
  const { output } = project({
    '.brood/.data/about.txt': 'From the data.',
    '.brood/a.ts': `import { define, tool } from '@brood/cli';
      export default define(({ findData, hasVersion, toolName }) => tool({
        desc: [toolName, hasVersion('>=0'), hasVersion('<0.0.1'), findData('about.txt').endsWith('.txt')].join(),
        longDesc: { data: 'about.txt' }, run() {} }));`,
  });
  expect(await output('a --help')).toMatch(/^brood a - a,true,false,true\n.*\nFrom the data\.\n/s);
});

describe('a new user', () => {
  const files = {
    '.brood/build.ts': toolFile('await exec.run("true")', `desc: '${'Builds it all. '.repeat(9)}'`),
    '.brood/db/seed.ts': printing(''),
  };

  test('gets a line for each tool from bare brood', async () => {
    expect((await project(files).output('', { env: { COLUMNS: '60' } })).split('\n')).toEqual([
      'Tools:',
      '  build    Builds it all. Builds it all. Builds it all....',
      '  db seed',
      '',
      'Built in: do, system',
      'For more, run "brood TOOL --help" or "brood --help".',
    ]);
  });

  test.each([
    ['build', 'add "mixins: [exec()]" to the tool'],
    ['--list', 'Did you mean --tools?'],
    ['help db seed', 'Did you mean db seed --help?'],
    ['run build', 'Did you mean build?'],
    ['doc', 'Unknown tool "doc".\n\n'],
  ])('is led on from "%s"', async (line, message) => {
    expect((await project(files).brood(line)).stderr).toContain(message);
  });
});
