import {
  appendFileSync,
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { flag, task, tool } from '@brood/cli';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { until } from '../../../../test-support/processes.ts';
import { project, tasksFile } from '../support/project.ts';
import { inFolder } from '../support/tools.ts';

function built(settings = {}, more = {}) {
  const build = task('mkdir -p dist; cat src/a >dist/a; echo ran', {
    ...{ inputs: ['src', '!**/*.md', '*.json'], outputs: ['dist/**'], inputEnv: ['MODE'], dotenv: ['.env'] },
    flags: { fast: flag() },
    ...settings,
  });
  const folder = inFolder(
    { tools: { build, ...more } },
    { 'src/a': 'one', 'src/b': '', 'src/c.md': '', target: '' },
  );
  const runs = async (line = 'build', options?) => (await folder.run(line, options)).stdout.includes('ran');
  return { ...folder, runs };
}

describe('a tool with inputs', () => {
  test('is skipped in one line, whatever is touched or left out, and from any folder', async () => {
    const { run, runs, path } = built();
    await runs();
    for (const name of ['src/a', 'dist/a']) utimesSync(path(name), 1, 1);
    writeFileSync(path('src/c.md'), 'other');
    expect(await run('build', { cwd: path('src') })).toEqual({
      exitCode: 0,
      stdout: '',
      stderr: 'build is up to date\n',
    });
    expect([await runs('do --force build'), await runs()]).toEqual([true, false]);
  });

  test('runs again after each kind of change, and -v says why', async () => {
    const { run, runs, path } = built();
    symlinkSync('../target', path('src/link'));
    await runs();
    const changes: [string, () => unknown, string?, object?][] = [
      ['input src/.new is new', () => writeFileSync(path('src/.new'), '')],
      ['input src/d is new', () => renameSync(path('src/b'), path('src/d'))],
      ['input src/d has changed', () => chmodSync(path('src/d'), 0o755)],
      ['input src/d is gone', () => rmSync(path('src/d'))],
      ['input src/link has changed', () => writeFileSync(path('target'), 'x')],
      ['output dist/a has changed', () => writeFileSync(path('dist/a'), 'eno')],
      ['output dist/a is gone', () => rmSync(path('dist'), { recursive: true })],
      ['environment has changed', () => writeFileSync(path('.env'), 'A=1')],
      ['lockfile has changed', () => writeFileSync(path('yarn.lock'), '')],
      ['no success of it is on record', () => {}, 'build --fast'],
      ['environment has changed', () => {}, 'build', { MODE: '' }],
    ];
    for (const [reason, change, line = 'build', env] of changes) {
      change();
      expect((await run(`${line} -v`, { env })).stderr).toContain(reason);
      expect(await runs(line, { env })).toBe(false);
    }
  });

  test('sees an edit that keeps the size and the time, once the stamps are trusted', async () => {
    const { runs, path } = built();
    utimesSync(path('src/a'), 5, 5);
    await until(() => Date.now() - statSync(path('src/a')).ctimeMs > 100);
    await runs();
    writeFileSync(path('src/a'), 'two');
    utimesSync(path('src/a'), 5, 5);
    expect([await runs(), await runs()]).toEqual([true, false]);
  });

  test('runs when a need has changed, though its own inputs have not', async () => {
    const { runs, path } = built(
      { needs: ['group'] },
      { group: tool({ needs: ['gen'] }), gen: task('true', { inputs: ['target'] }) },
    );
    expect([await runs(), await runs()]).toEqual([true, false]);
    writeFileSync(path('target'), 'x');
    expect(await runs()).toBe(true);
  });

  test.each([
    [
      'an input was edited and restored while it ran',
      task('echo 2 >in; echo 1 >in; echo ran', { inputs: ['in'] }),
    ],
    ['it did not make an output', task('touch a; echo ran', { inputs: ['in'], outputs: ['a', 'b'] })],
    ['its upToDate says so', task('echo ran', { inputs: ['in'], upToDate: () => false })],
  ])('is not taken for done if %s', async (_, t) => {
    const { run } = inFolder({ tools: { t } }, { in: '1\n' });
    expect([(await run('t')).stdout, (await run('t')).stdout]).toEqual(['ran\n', 'ran\n']);
  });

  test('is not taken for done if a handler made a success of a stop', async () => {
    const stopper = new AbortController();
    let runs = 0;
    const t = tool({ inputs: ['in'], onSignal: { SIGTERM() {} }, run: () => runs++ || stopper.abort() });
    const { run } = inFolder({ tools: { t } }, { in: '' });
    expect([(await run('t', { signal: stopper.signal })).exitCode, (await run('t')).exitCode, runs]).toEqual([
      0, 0, 2,
    ]);
  });

  test('with no outputs, runs again after a run with other options', async () => {
    const { runs } = built({ outputs: undefined });
    expect([await runs(), await runs('build --fast'), await runs()]).toEqual([true, true, true]);
  });

  test('fails if they match nothing', async () => {
    expect(await built({ inputs: ['scr/**'] }).run('build')).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('matches its inputs: scr/**'),
    });
  });
});

test('upToDate decides by itself, and must give a boolean', async () => {
  const t = task('touch done; echo ran', { upToDate: async ({ cwd }) => existsSync(`${cwd}/done`) });
  const { run } = inFolder({ tools: { t, vague: task('true', { upToDate: () => ({}) }) } });
  expect([(await run('t')).stdout, (await run('t')).stderr]).toEqual(['ran\n', 't is up to date\n']);
  expect((await run('vague')).stderr).toContain('must return true or false');
});

test('a change in the code that a tool imports, or in what its definition read, means a run', async () => {
  const { output, path } = project({
    '.brood.ts': tasksFile(
      "t: task(() => 'echo ' + word, 'true ' + process.env.X, { inputs: ['in'] })",
      '',
      "import { word } from './a';",
    ),
    'a.ts': "export * from './b';",
    'b.ts': "export const word = 'one';",
    in: '',
  });
  expect([await output('t -q'), await output('t -q')]).toEqual(['one', '']);
  writeFileSync(path('b.ts'), "export const word = 'two';");
  expect([await output('t -q'), await output('t -q', { env: { X: '1' } })]).toEqual(['two', 'two']);
});

test('two processes take turns, and one that is killed leaves neither a lock nor a record', async () => {
  const { start, output, path } = project({
    '.brood.ts': tasksFile(`t: task('echo ran; until [ -e go ]; do sleep 0.02; done', { inputs: ['in'] })`),
    in: '',
  });
  const first = start('t');
  await until(() => first.output.stdout);
  const others = [start('t'), start('t')];
  await until(() => others.every(({ output }) => output.stderr.includes('Waiting for another run of t')));
  first.child.kill('SIGKILL');
  await first.ended;
  writeFileSync(path('go'), '');
  const results = await Promise.all(others.map(({ ended }) => ended));
  expect([results.map(({ stdout }) => stdout).sort(), await output('t -q')]).toEqual([['', 'ran\n'], '']);
});

test('after any edits, failures, stops and damage, skipping gives what always running gives', async () => {
  let fault: { at: string; kind: 'fail' | 'stop'; stopper: AbortController } | undefined;
  let [works, skips] = [0, 0];
  const read = (name: string) => (existsSync(path(name)) ? readFileSync(path(name), 'utf8') : '-');
  const step = (name: string, from: string[], settings: object) =>
    tool({
      ...settings,
      run({ exit }) {
        works++;
        writeFileSync(path(name), 'half');
        if (fault?.at === name && fault.kind === 'fail') exit(1);
        if (fault?.at === name) return new Promise(() => fault.stopper.abort());
        return writeFileSync(path(name), `${name}(${from.map(read)})`);
      },
    });
  const { path, cache, run } = inFolder(
    {
      tools: {
        x: step('x', ['src/a', 'src/b'], { inputs: ['src/{a,b,keep}'], outputs: ['x'] }),
        // It declares neither its output nor the input that x makes.
        y: step('y', ['x', 'src/c'], { inputs: ['src/{c,keep}'], needs: ['x'] }),
        z: step('z', ['x', 'y'], { inputs: ['y'], outputs: ['z'], needs: ['x', 'y'] }),
      },
    },
    { 'src/keep': '' },
  );
  const records = () =>
    (existsSync(cache('brood/tasks')) ? readdirSync(cache('brood/tasks')) : []).map((name) =>
      cache(`brood/tasks/${name}`),
    );
  const act = async (kind: string, n: number) => {
    const file = path(['src/a', 'src/b', 'src/c', 'x', 'z'][n % 5]);
    const record = records()[n % 4];
    if (kind === 'edit') {
      writeFileSync(file, String(n % 2));
      utimesSync(file, 5, 5);
    } else if (kind === 'delete') rmSync(file, { force: true });
    else if (kind === 'damage' && record)
      [rmSync, (to) => truncateSync(to, 40), (to) => appendFileSync(to, ']')][n % 3](record);
    else if (kind === 'fail' || kind === 'stop') {
      fault = { at: 'xyz'[n % 3], kind, stopper: new AbortController() };
      await run(n % 2 ? 'z' : 'do --force z', { signal: fault.stopper.signal });
      fault = undefined;
    } else {
      const before = works;
      expect((await run('z')).exitCode).toBe(0);
      skips += 3 - (works - before);
      const x = `x(${read('src/a')},${read('src/b')})`;
      expect(read('z')).toBe(`z(${x},y(${x},${read('src/c')}))`);
    }
  };
  const action = fc.tuple(
    fc.constantFrom('edit', 'edit', 'delete', 'damage', 'fail', 'stop', 'run', 'run'),
    fc.nat(59),
  );
  for (const [kind, n] of fc.sample(action, { seed: 14, numRuns: 200 })) await act(kind, n);
  expect(skips).toBeGreaterThan(20);
});
