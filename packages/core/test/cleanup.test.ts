import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { isAlive, killOwn, until } from '../../../test-support/processes.ts';
import { runProgram, startProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';
import { attendantOf, sleepers, TREES } from './support/trees.ts';

/** Starts a parent with no terminal. After `setup` it prints `ready`, and then evaluates each line that it is sent. */
async function startParent(setup: string) {
  const parent = startProgram(
    `import { replaceProcess, spawn, spawnAndWait } from '@brood/core';
    ${setup};
    process.stdin.on('data', (code) => eval(String(code)));
    console.log('ready');`,
    { detached: true },
  );
  await until(() => parent.output.stdout.includes('ready') || parent.output.stderr);
  expect(parent.output.stderr).toBe('');
  return { ...parent, pid: parent.child.pid, evaluate: (code: string) => parent.child.stdin.write(code) };
}

const starting = (line: string, options = {}) => `spawn(${JSON.stringify(line)}, ${JSON.stringify(options)})`;

describe("the tree is stopped, and the parent's status is its own, when the parent", () => {
  const signalled = (signal: string) => [
    `gets ${signal}`,
    `process.kill(process.pid, '${signal}')`,
    { signal },
  ];
  test.each([
    ['throws', 'throw new Error()', { exitCode: 1 }],
    ['leaves a rejection unhandled', 'Promise.reject(new Error())', { exitCode: 1 }],
    ['calls process.exit', 'process.exit(7)', { exitCode: 7 }],
    ['is killed with its whole group', `process.kill(-process.pid, 'SIGKILL')`, { signal: 'SIGKILL' }],
    ['becomes another program', `replaceProcess('exit 9')`, { exitCode: 9 }],
    ...['SIGTERM', 'SIGHUP', 'SIGINT', 'SIGKILL', 'SIGALRM'].map(signalled),
  ])('%s', async (_, code, status) => {
    const { sleep, number } = sleepers();
    const parent = await startParent(starting(`(setsid ${sleep} &); ${sleep} & wait`));
    await number(2);
    parent.evaluate(code);
    expect(await parent.ended).toMatchObject(status);
    await number(0);
  });

  test('crashes', async () => {
    const { sleep, number } = sleepers();
    const parent = await startParent(`${starting(sleep)};
      await spawnAndWait(['prlimit', '--core=0', '--pid', process.pid])`);
    await number(1);
    parent.evaluate('process.abort()');
    expect(await parent.ended).toMatchObject({ signal: 'SIGABRT' });
    await number(0);
  });

  test('is killed in the same instant as its first command starts', async () => {
    const { sleep, pids } = sleepers();
    // The output ends only when every process that has it is gone.
    const ended = await runProgram(`import { spawn } from '@brood/core';
      ${starting(`(setsid ${sleep} &); ${sleep}`)}; process.kill(process.pid, 'SIGKILL');`);
    expect(ended.signal).toBe('SIGKILL');
    expect(pids()).toEqual([]);
  });

  test('is killed while it is stopping the tree', async () => {
    const { sleep, number } = sleepers();
    const line = `(trap '' TERM; setsid ${sleep} &); ${sleep}`;
    const parent = await startParent(`const child = ${starting(line, { killGrace: 700 })}`);
    await number(2);
    parent.evaluate(`child.stop(); setInterval(() => child.running || process.kill(process.pid, 'SIGKILL'))`);
    await parent.ended;
    await number(0);
  });
});

describe.each(['new', 'inherit'])("after the parent's SIGKILL, with processGroup %s,", (processGroup) => {
  test('nothing is left of any kind of tree', async () => {
    const trees = TREES.map(([name, line, count]) => ({ name, line, count, ...sleepers() }));
    const options = { processGroup, killGrace: 100 };
    const parent = await startParent(
      trees.map(({ line, sleep }) => starting(line(sleep), options)).join(';'),
    );
    for (const { number, count } of trees) await number(count);
    const guardian = attendantOf(parent.pid);
    await killOwn(parent.pid);
    await until(() => !isAlive(guardian));
    expect(trees.filter(({ pids }) => pids().length > 0).map(({ name }) => name)).toEqual([]);
    await parent.ended;
  });
});

describe('cleanup', () => {
  test('gives each command its own killSignal, and its grace', async () => {
    const { sleep, number } = sleepers();
    const line = (signal: string) => `trap 'sleep 0.2 && echo ${signal}; exit' ${signal}; ${sleep} & wait`;
    const parent = await startParent(
      `${starting(line('TERM'))}; ${starting(line('USR1'), { killSignal: 'SIGUSR1', killGrace: 1e15 })}`,
    );
    await number(2);
    await killOwn(parent.pid);
    expect((await parent.ended).stdout.split('\n').sort()).toEqual(['', 'TERM', 'USR1', 'ready']);
  });

  test.each([
    [
      'a command with cleanup: false',
      (sleep) => starting(sleep, { cleanup: false, stdout: 'ignore', stderr: 'ignore' }),
    ],
    ['the daemon of a command that has ended', (sleep) => `await ${starting(`${sleep} >&- 2>&- &`)}.wait()`],
    [
      'a grandchild under killTree: false',
      (sleep) => starting(`${sleep} >&- 2>&- & wait`, { killTree: false }),
    ],
  ])('spares %s', async (_, setup) => {
    const [spared, stopped] = [sleepers(), sleepers()];
    const parent = await startParent(`${setup(spared.sleep)}; ${starting(stopped.sleep)}`);
    await Promise.all([spared.number(1), stopped.number(1)]);
    const guardian = attendantOf(parent.pid);
    await killOwn(parent.pid);
    await until(() => !isAlive(guardian));
    expect([spared.pids().length, stopped.pids().length]).toEqual([1, 0]);
    await parent.ended;
  });

  test('set to false lets the parent end, unless it waits', async () => {
    const { sleep, number } = sleepers();
    const { stdout } = await runProgram(`import { spawn } from '@brood/core';
      ${starting(sleep, { cleanup: false, stdout: 'ignore', stderr: 'ignore' })};
      console.log((await spawn('sleep 0.1; exit 3', { cleanup: false }).wait()).exitCode);`);
    expect(stdout).toBe('3\n');
    await number(1);
  });

  test('reaches hundreds of trees', async () => {
    const { sleep, number } = sleepers();
    const parent = await startParent(
      `for (let count = 0; count < 200; count++) ${starting(`exec ${sleep}`)}`,
    );
    await number(200);
    await killOwn(parent.pid);
    await parent.ended;
    await number(0);
  });

  test('installs no handler of signals or of exit', async () => {
    const { stdout } = await runProgram(`import { spawn } from '@brood/core';
      const listeners = () => process.eventNames().map((name) => [String(name), process.listenerCount(name)]).join();
      const before = listeners();
      const child = spawn(['sleep', 300]);
      const during = listeners();
      await child.stop();
      console.log(during === before);`);
    expect(stdout).toBe('true\n');
  });

  test('warns once, and still runs commands, where there is no place for its ledger', async () => {
    const { stdout, stderr } = await runProgram(`import fs from 'node:fs';
      import { spawnAndWait } from '@brood/core';
      const { openSync } = fs;
      fs.openSync = (file, flags, mode) => openSync(flags === 'wx+' ? '/no/such/folder' : file, flags, mode);
      await spawnAndWait('echo one'); await spawnAndWait('echo two');`);
    expect(stdout).toBe('one\ntwo\n');
    expect(stderr.match(/BroodWarning: Children may outlive this process/g)).toHaveLength(1);
  });
});

describe('the guardian', () => {
  test("holds none of the parent's descriptors, its directory or its environment", async () => {
    const file = scratch({ held: '' })('held');
    const parent = await startParent(`(await import('node:fs')).openSync('${file}');
      process.env.TOKEN = 'hunter2'; await spawnAndWait('true')`);
    const guardian = attendantOf(parent.pid);
    const held = (pid: number, fds: string[]) => fds.map((fd) => readlinkSync(`/proc/${pid}/fd/${fd}`));
    const guardians = held(
      guardian,
      readdirSync(`/proc/${guardian}/fd`).filter((fd) => Number(fd) < 10 && fd !== '0'),
    );
    expect(guardians).toHaveLength(4);
    for (const target of [file, ...held(parent.pid, ['0', '1', '2'])])
      expect(guardians).not.toContain(target);
    expect(readlinkSync(`/proc/${guardian}/cwd`)).toBe('/');
    expect(readFileSync(`/proc/${guardian}/environ`, 'utf8')).not.toContain('hunter2');

    parent.child.stdin.end();
    expect(await parent.ended).toMatchObject({ exitCode: 0 });
    await until(() => !isAlive(guardian));
  });

  test('is replaced if it is killed', async () => {
    const { sleep, number } = sleepers();
    const parent = await startParent(starting(sleep));
    await number(1);
    await killOwn(attendantOf(parent.pid));
    await until(() => attendantOf(parent.pid));
    await killOwn(parent.pid);
    await parent.ended;
    await number(0);
  });

  test('is replaced once descriptors are free again', async () => {
    const { sleep, number } = sleepers();
    const parent = await startParent(`import { closeSync, openSync } from 'node:fs';
      await spawnAndWait(['prlimit', '--nofile=64', '--pid', process.pid]);
      ${starting(sleep)}; const held = [];
      const hoard = () => { try { for (;;) held.push(openSync('/dev/null')); } catch {} }`);
    await number(1);
    parent.evaluate(`hoard(); console.log('full')`);
    await until(() => parent.output.stdout.includes('full'));
    const first = attendantOf(parent.pid);
    await killOwn(first);
    await until(() => !readdirSync('/proc').includes(String(first)));
    parent.evaluate('for (const fd of held) closeSync(fd)');
    await until(() => attendantOf(parent.pid));
    await killOwn(parent.pid);
    expect(await parent.ended).toMatchObject({ stderr: '' });
    await number(0);
  });
});
