import { mkdirSync, renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { isAlive, until } from '../../../../test-support/processes.ts';
import { project, tasksFile } from '../support/project.ts';
import { logOf, pidOf, SERVICE, server } from '../support/server.ts';

async function watching(files: Record<string, string>, line = '--watch t') {
  const { path, start } = project(files);
  const { child, output, ended } = start(line);
  onTestFinished(() => child.kill() && ended.then(() => {}));
  let rounds = 0;
  /** Waits for the end of the next round, and gives its last line of output. */
  const round = async () => {
    rounds++;
    await until(() => output.stderr.split('Waiting for changes').length > rounds || child.exitCode !== null);
    return output.stdout.trimEnd().split('\n').at(-1);
  };
  const write = (name: string, text: string) => writeFileSync(path(name), text);
  const causes = () => output.stderr.match(/(?<=^brood: )\S+(?= (has changed|is new|is gone))/gm);
  return { path, child, output, ended, round, write, causes };
}

test('it follows the inputs of needs through failures, renames and new folders, and not the outputs', async () => {
  const { path, round, write, causes, child, ended } = await watching({
    '.brood.ts': tasksFile(`t: task('cat out; echo', { needs: ['build'] }),
      build: task('cat src/*/* >out; ! grep -q bad out', { inputs: ['src/**', 'o*'], outputs: ['out'] })`),
    'src/a/1': 'one',
  });
  expect(await round()).toBe('one');
  write('unrelated', '');
  write('src/a/1', 'bad');
  await round();
  write('saved', 'two');
  utimesSync(path('saved'), 5, 5);
  renameSync(path('saved'), path('src/a/1'));
  expect(await round()).toBe('two');
  write('src/a/1', 'owt');
  utimesSync(path('src/a/1'), 5, 5);
  expect(await round()).toBe('owt');
  rmSync(path('src'), { recursive: true });
  await round();
  mkdirSync(path('src/b'), { recursive: true });
  write('src/b/1', 'three');
  expect(await round()).toBe('three');
  expect(causes()).toEqual(['src/a/1', 'src/a/1', 'src/a/1', 'src/a/1', 'src/b/1']);
  child.kill();
  expect((await ended).exitCode).toBe(143);
});

test('with no inputs it watches what git does not ignore, and loses no change during a run', async () => {
  const { round, write, causes, output } = await watching({
    '.brood.ts': tasksFile(
      "t: task('cat sub/in; echo; echo $$ >sub/a.log; until [ -e go.log ]; do sleep 0.02; done')",
    ),
    'sub/.gitignore': 'a.log',
    '.gitignore': '/go.log',
    'sub/in': 'one',
  });
  await until(() => output.stdout);
  write('sub/in', 'two');
  write('go.log', '');
  await round();
  expect(await round()).toBe('two');
  write('new', '');
  await round();
  expect(causes()).toEqual(['sub/in', 'new']);
});

test('a service restarts only for what it depends on, and after its old tree has gone', async () => {
  const service = (name, more) =>
    `${name}: task(${JSON.stringify(server(name))}, ${JSON.stringify({ ...SERVICE, ...more })})`;
  const { path, round, write, child, ended } = await watching({
    '.brood.ts': tasksFile(`${service('db', {})}, ${service('api', { needs: ['db', 'build'] })},
      build: task('true', { inputs: ['a'] }), t: task('echo t >>log', { needs: ['api'], inputs: ['b'] })`),
    a: '',
    b: '',
  });
  await round();
  write('b', '1');
  await round();
  write('a', '1');
  await round();
  child.kill();
  await ended;
  expect(logOf(path).join()).toBe('db up,api up,t,t,api down,api up,t,api down,db down');
});

test('tool files are loaded again, even after one was broken, and nothing outlives the watch', async () => {
  const { path, round, write, child, ended, output } = await watching(
    {
      '.brood.ts': tasksFile(
        `db: task(${JSON.stringify(server('db'))}, ${JSON.stringify(SERVICE)}),
        t: task(['echo', word], { inputs: ['in'], needs: ['db'] })`,
        '',
        "import { word } from './word.ts';",
      ),
      'word.ts': "export const word = 'one';",
      in: '',
    },
    'do --watch t',
  );
  expect(await round()).toBe('one');
  write('word.ts', 'export const = ;');
  await round();
  expect(output.stderr).toContain('word.ts:1');
  for (const word of ['two', 'three']) {
    write('word.ts', `export const word = '${word}';`);
    expect(await round()).toBe(word);
  }
  child.kill('SIGKILL');
  await ended;
  await until(() => !isAlive(pidOf(path, 'db')));
});

test('a directory that is no longer ignored is followed', async () => {
  const { round, write } = await watching({
    '.brood.ts': tasksFile("t: task('cat sub/in; echo')"),
    '.gitignore': 'sub',
    'sub/in': 'one',
  });
  await round();
  write('.gitignore', '');
  await round();
  write('sub/in', 'two');
  expect(await round()).toBe('two');
});

test('it sees code that is edited while it loads, and a file that is imported before it is written', async () => {
  const { path, round, write } = await watching({
    '.brood.ts': tasksFile(
      "t: task(['echo', word], { inputs: ['in'] })",
      '',
      `import { writeFileSync } from 'node:fs';
      import { word } from './word.ts';
      if (word === 'one') writeFileSync('word.ts', "export const word = 'two';");`,
    ),
    'word.ts': "export const word = 'one';",
    in: '',
  });
  expect(await round()).toBe('two');
  write('word.ts', "export { word } from './lib/later.js';");
  await round();
  mkdirSync(path('lib'));
  write('lib/later.ts', "export const word = 'three';");
  expect(await round()).toBe('three');
});
