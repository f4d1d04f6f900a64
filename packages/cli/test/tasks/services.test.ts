import { writeFileSync } from 'node:fs';
import { inOrder, task, tool } from '@brood/cli';
import { expect, test } from 'vitest';
import { isAlive, until } from '../../../../test-support/processes.ts';
import { CTRL_C, inTerminal } from '../../../../test-support/terminal.ts';
import { BROOD, project, tasksFile } from '../support/project.ts';
import { logOf, pidOf, SERVICE, server } from '../support/server.ts';
import { inFolder } from '../support/tools.ts';

const noting = (name: string, needs = []) => task(`echo ${name} >>log`, { needs });
const stack = (more = {}) =>
  inFolder({
    tools: {
      db: task(server('db'), SERVICE),
      api: task('echo setup >>log', server('api'), { ...SERVICE, needs: ['db'] }),
      a: noting('a', ['api']),
      b: noting('b', ['db']),
      c: noting('c'),
      slow: task('echo slow >>log; sleep 300', { needs: ['api'] }),
      ...more,
    },
  });

test.each([
  ['t', 'db up,setup,api up,a,api down,c,b,db down,c,t'],
  ['do a , b', 'db up,setup,api up,a,api down,b,db down'],
  ['do --jobs 1 a', 'db up,setup,api up,a,api down,db down'],
  ['do --output group a', 'db up,setup,api up,a,api down,db down'],
  ['grouped', 'db up,c,grouped,db down'],
  ['fails', 'db up,b,db down'],
])('services run from before their first dependent until after their last: %s', async (line, log) => {
  const { run, path } = stack({
    t: noting('t', inOrder('a', 'c', 'b', 'd')),
    d: noting('c'),
    group: tool({ needs: inOrder('db', 'c') }),
    grouped: noting('grouped', ['group']),
    no: task('false'),
    fails: tool({ needs: inOrder('b', 'no', 'a') }),
  });
  expect([(await run(line)).exitCode, logOf(path).join()]).toEqual([line === 'fails' ? 1 : 0, log]);
});

test("when a service dies, its dependents are stopped, and its exit code is the run's", async () => {
  const { run, path } = stack();
  const ended = run('slow');
  await until(() => logOf(path).includes('slow'));
  writeFileSync(path('db.die'), '');
  expect(await ended).toMatchObject({
    exitCode: 7,
    stderr: expect.stringContaining('the service db has ended'),
  });
  expect(isAlive(pidOf(path, 'api'))).toBe(false);
});

test.each([
  [task('exit 5', SERVICE), 5],
  [task('true', SERVICE), 1],
  [task(['no-such-program'], { service: true }), 127],
  [task('sleep 300', { service: { ready: 'never', readyTimeout: 50 } }), 143],
])('nothing starts on a service that does not get ready: %#', async (db, exitCode) => {
  const { run, path } = stack({ db });
  expect([(await run('a')).exitCode, logOf(path)]).toEqual([exitCode, []]);
});

test.each(['api', 'dev', 'do -p db , a , api'])(
  '%s goes on until it is stopped, with each service started once',
  async (line) => {
    const { run, path } = stack({ dev: tool({ needs: ['api', 'db'] }) });
    const stopper = new AbortController();
    const ended = run(line, { signal: stopper.signal });
    await until(() => logOf(path).includes(line.startsWith('do') ? 'a' : 'api up'));
    stopper.abort();
    expect((await ended).exitCode).toBe(143);
    expect(
      logOf(path)
        .filter((each) => each.includes(' '))
        .sort(),
    ).toEqual(['api down', 'api up', 'db down', 'db up']);
  },
);

const files = {
  '.brood.ts': tasksFile(`db: task(${JSON.stringify(server('db'))}, ${JSON.stringify(SERVICE)}),
    api: task(${JSON.stringify(`sleep 300 & echo $! >child.pid; ${server('api').replace('0.05', '0.3')}`)}, { service: true, needs: ['db'] }),
    t: task('until grep -q api log; do sleep 0.02; done; echo working; exec sleep 300', { needs: ['api'] })`),
};

test('Ctrl-C stops dependents first', async () => {
  const { path, env } = project(files);
  const session = inTerminal(`'${process.execPath}' '${BROOD}' t -q`, { cwd: path(), env });
  await session.shows(/working/);
  session.type(CTRL_C);
  expect([(await session.ended).exitCode, logOf(path).join()]).toEqual([
    130,
    'db up,api up,api down,db down',
  ]);
});

test.each(['SIGTERM', 'SIGKILL'] as const)('%s leaves nothing', async (signal) => {
  const { path, start } = project(files);
  const { child, output, ended } = start('t');
  await until(() => output.stdout.includes('working'));
  child.kill(signal);
  await ended;
  const pids = ['db', 'api', 'child'].map((name) => pidOf(path, name));
  if (signal === 'SIGKILL') await until(() => !pids.some(isAlive));
  expect(pids.filter(isAlive)).toEqual([]);
});
