import { chmodSync, existsSync } from 'node:fs';
import { exec, flag, inOrder, task, tool } from '@brood/cli';
import { cmd, mapLines, pipeline, secret, sh } from '@brood/runner';
import { describe, expect, test } from 'vitest';
import { project, tasksFile } from '../support/project.ts';
import { inFolder, saying } from '../support/tools.ts';

const one = (entry, files?) => inFolder({ tools: { t: entry } }, files);

describe('a task', () => {
  test('shows and runs its commands in order, in the context directory, with local programs', async () => {
    const { run, path } = one(task('pwd', ['hello', 1], pipeline(['echo', 'a'], 'tr a b')), {
      'node_modules/.bin/hello': '#!/bin/sh\necho hello $1',
      'sub/a': '',
    });
    chmodSync(path('node_modules/.bin/hello'), 0o755);
    const stdout = `${path()}\nhello 1\nb\n`;
    const stderr = '$ pwd\n$ hello 1\n$ echo a | tr a b\n';
    expect(await run('t', { cwd: path('sub') })).toEqual({ exitCode: 0, stdout, stderr });
    expect(await run('t -q')).toEqual({ exitCode: 0, stdout, stderr: '' });
  });

  test('takes a cwd, and commands that are functions of its options', async () => {
    const { run, path } = one(
      task(async ({ options }) => cmd`echo ${options.n + 1}`, 'pwd', {
        cwd: 'sub',
        flags: { n: flag({ default: 1 }) },
      }),
      { 'sub/a': '' },
    );
    expect((await run('t -n 2')).stdout).toBe(`3\n${path('sub')}\n`);
  });

  test.each([
    [task('exit 3', 'echo later'), 3, /^app t: Command failed with exit code 3: exit 3\n$/],
    [task(['no-such-program']), 127, /^app t: .*no-such-program.*\n$/],
    [task('true', 'sleep 300', { timeout: 500 }), 143, /^app t: Command timed out.*\n$/],
  ])('ends at the first failure, with its exit code and one line: %#', async (entry, exitCode, line) => {
    expect(await one(entry).run('t -q')).toEqual({
      exitCode,
      stdout: '',
      stderr: expect.stringMatching(line),
    });
  });

  test.each([
    ['a line', "printf '[%s]'"],
    ['a list', ['printf', '[%s]']],
    ['a template', sh`printf ${'[%s]'}`],
    ['a pipeline that ends in a list', pipeline('true', ['printf', '[%s]'])],
    ['a pipeline that ends in a line', pipeline('true', "printf '[%s]'")],
  ])('gives the words that are left to %s, as text', async (_, command) => {
    const { run } = one(task('printf first', command));
    expect((await run(['t', '--no', "$(echo) 'a; b", '-xy', '--', '-v'])).stdout).toBe(
      "first[--no][$(echo) 'a; b][-xy][-v]",
    );
  });

  test.each([
    ['with ";"', 'true;'],
    ['with "&"', 'true &'],
    ['in a comment', 'true # note'],
    ['with a stage that is JavaScript', pipeline('true', mapLines(String))],
  ])('refuses words for a command that ends %s', async (place, command) => {
    const { run, path } = one(task(command));
    const { exitCode, stderr } = await run('t touch hit');
    expect([exitCode, existsSync(path('hit'))]).toEqual([1, false]);
    expect(stderr).toContain(`The last command ends ${place}, so it can be given no more words`);
  });

  test('masks secrets, which its commands still get', async () => {
    const entry = task(['echo', secret('one')], ({ env }) => ['sh', '-c', 'echo $0; exit 1', env.KEY], {
      env: { KEY: secret("t'wo") },
    });
    const { stdout, stderr } = await one(entry).run('t');
    expect([stdout, /one|wo/.test(stderr)]).toEqual(["one\nt'wo\n", false]);
  });

  describe.each([
    ['has a quote', { KEY: secret("hid'den") }],
    ['has lines', { KEY: secret('hid\nden') }],
    ['holds an earlier one', { USER_: secret('ann'), KEY: secret('hid:ann:den') }],
  ])('masks a secret of env that %s', (_, env) => {
    test.each([
      ['a list', (key) => ['false', key]],
      ['a template', (key) => sh`false ${key} "${key}" '${key}'`],
      ['a pipeline', (key) => pipeline(['true', key], mapLines(String), sh`false ${key}`)],
    ])('in %s', async (_, make) => {
      const { stderr } = await one(task((context) => make(context.env.KEY), { env })).run('t');
      expect(stderr).toMatch(/^\$ .*\*\*\*.*\napp t: .*failed.*\*\*\*/);
      expect(stderr).not.toMatch(/hid|den/);
    });
  });

  test.each([
    [task(), 'give it a command'],
    [task(1), 'a command is a string'],
    [task('true', { run() {} }), 'use tool()'],
    [task('true', { timeout: '1s' }), '"timeout" must be'],
    [task('true', { service: { port: 1 } }), 'there is no setting "port"'],
    [task('true', { input: ['a'] }), 'there is no setting "input"'],
    [task('true', { dir: 'a' }), 'cwd, timeout, interactive, service'],
    [{ ...task('true'), run: 1 }, '"run" must be'],
    [task('true', { env: { A: {} } }), '"env" must be'],
    [task({ needs: ['fine'], cwd: 'a' }), 'no command for this "cwd"'],
  ])('that is written wrongly says so, and spares the others: %#', async (t, message) => {
    const { run } = inFolder({ tools: { t, fine: saying('') } });
    expect([(await run('t')).stderr, (await run('fine')).exitCode]).toEqual([
      expect.stringContaining(message),
      0,
    ]);
  });
});

describe('env and dotenv', () => {
  test('the environment beats the files, an earlier file a later one, and env all of them', async () => {
    const t = task(({ options }) => `echo "$A $B $C $D $E" ${options.c}`, {
      env: { D: 4 },
      flags: { c: flag('--c=C', { env: 'C' }) },
    });
    const { run } = inFolder(
      { dotenv: ['absent', '.env.local', '.env'], env: { D: 'outer' }, tools: { t } },
      { '.env.local': 'A=local\nB=local', '.env': 'B=base\nC=base\nD=base\nE="$A `id`"' },
    );
    expect((await run('t', { env: { A: 'real', D: 'real' } })).stdout).toBe(
      'real local base 4 $A `id` base\n',
    );
  });

  const text = 'A=é\r\nB="x\r\ny"\r\n';
  test.each([
    ['CRLF', text],
    ['a byte-order mark', `\ufeff${text}`],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
  ])('a file with %s reads alike', async (_, content) => {
    const { run } = one(task('echo "$A$B"', { dotenv: ['.env'] }), { '.env': content });
    expect((await run('t')).stdout).toBe('éx\ny\n');
  });

  test("a tool's variables do not reach the tools that it starts", async () => {
    const a = tool({ env: { X: 1 }, needs: ['b'], mixins: [exec()], run: ({ exec }) => exec.runTool('b') });
    expect((await inFolder({ tools: { a, b: task('echo "[$X]"') } }).run('a')).stdout).toBe('[]\n[]\n');
  });
});

describe('inOrder', () => {
  const slow = task('sleep 0.1; echo slow');

  test('holds a need back, with its own needs, even if another tool needs it too', async () => {
    const tools = {
      slow,
      b: saying('b', { needs: ['c'] }),
      c: saying('c'),
      d: saying('d', { needs: ['b'] }),
    };
    const { run } = inFolder({
      tools: { ...tools, t: tool({ needs: ['d', inOrder('slow', inOrder('b'))] }) },
    });
    expect((await run('t')).stdout).toBe('slow\nc\nb\nd\n');
  });

  test('stops at a failure', async () => {
    const { run } = inFolder({
      tools: { a: task('exit 4'), slow, t: tool({ needs: inOrder('a', 'slow') }) },
    });
    for (const line of ['t', 'do --keep-going t'])
      expect(await run(line)).toMatchObject({ exitCode: 4, stdout: '' });
  });

  test('refuses an order that the needs contradict', async () => {
    const { run } = inFolder({
      tools: { a: tool({ needs: ['slow'] }), slow, t: tool({ needs: inOrder('a', 'slow') }) },
    });
    expect(await run('t')).toMatchObject({
      stdout: '',
      stderr: expect.stringContaining('slow -> a -> slow'),
    });
  });
});

test('projects have their own directory and needs, and one that two others need runs once', async () => {
  const user = tasksFile(
    `lib: loadProject('../lib'), gen: task('basename $PWD'), build: tool({ needs: ['lib:build'], mixins: [exec()],
      run: ({ exec }) => exec.runTool('gen') }), bad: tool({ needs: ['all'] })`,
  );
  const { output, brood } = project({
    '.brood.ts': tasksFile(
      "a: loadProject('a'), b: loadProject('b'), c: loadProject('c'), gen: task('echo outer'), all: tool({ needs: inOrder('a build', 'b build') })",
    ),
    'a/.brood.ts': user,
    'b/.brood.ts': user,
    'lib/.brood.ts': tasksFile(
      "top: loadProject('..'), build: task('basename $PWD; echo $X')",
      "dotenv: ['.env']",
    ),
    'lib/.env': 'X=own',
  });
  expect(await output('all -q')).toBe('lib\nown\na\nb');
  expect((await brood('a bad')).stderr).toContain('"needs" names no tool');
  expect((await brood('c')).stderr).toContain('loadProject: there is no .brood.ts');
  expect(await output('')).toContain('a lib build');
});
