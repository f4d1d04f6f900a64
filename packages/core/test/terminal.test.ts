import { describe, expect, test } from 'vitest';
import { isAlive, killOwn, until } from '../../../test-support/processes.ts';
import { writeProgram } from '../../../test-support/program.ts';
import { CTRL_BACKSLASH, CTRL_C, CTRL_Z, inTerminal } from '../../../test-support/terminal.ts';
import { attendantOf, ignores, sleepers, statusOf, TREES } from './support/trees.ts';

/** The shell line for a program that prints its pid and then runs `source`. */
function app(source: string) {
  const file = writeProgram(`import { replaceProcess, spawn, spawnAndWait } from '@brood/core';
    console.log('parent ' + process.pid); ${source}`);
  return `'${process.execPath}' '${file}'`;
}

/** Waits until the parent's attendants have set their traps. */
async function settled(terminal) {
  const parent = Number((await terminal.shows(/parent (\d+)\n/))[1]);
  const witness = await until(() => attendantOf(parent, 'brood-witness'));
  await until(() => ignores(witness, 'SIGPIPE') && statusOf(witness).state === 'S');
  return { parent, witness, guardian: await until(() => attendantOf(parent)) };
}

/** A child that needs some time after its first signal, and then tells which it got. */
const COUNTER = JSON.stringify([
  process.execPath,
  '-e',
  `const got = [];
  const note = (name) => got.push(name) > 1 || setTimeout(() => { console.log('got ' + got + '.'); process.exit(); }, 400);
  process.on('SIGINT', note).on('SIGTERM', note); setInterval(() => {}, 1000); console.log('counting');`,
]);

describe('one Ctrl-C', () => {
  test('reaches the child once, lets it finish, and ends the parent as interrupted', async () => {
    const line = `${app(`await spawnAndWait(${COUNTER})`)} && echo next`;
    const terminal = inTerminal(
      `set +m; trap : INT; bash -c "${line}; echo after"; echo "status $?"; read -r line`,
    );
    await terminal.shows(/counting/);
    await settled(terminal);
    terminal.type(CTRL_C);
    expect((await terminal.shows(/got (.*)\./))[1]).toBe('SIGINT');
    await terminal.shows(/status 130/);
    expect(terminal.screen()).not.toMatch(/next|after/);
  });

  test('reaches the child once when the parent turns it into an abort', async () => {
    const terminal = inTerminal(
      app(`const controller = new AbortController();
        process.on('SIGINT', (signal) => controller.abort({ signal }));
        console.log('aborted: ' + (await spawnAndWait(${COUNTER}, { signal: controller.signal })).aborted)`),
    );
    await terminal.shows(/counting/);
    terminal.type(CTRL_C);
    expect((await terminal.ended).screen).toMatch(/got SIGINT\.\naborted: true/);
  });

  test('reaches the command that replaced the parent once', async () => {
    const terminal = inTerminal(app(`await replaceProcess(${COUNTER})`));
    await terminal.shows(/counting/);
    terminal.type(CTRL_C);
    expect(await terminal.ended).toMatchObject({
      exitCode: 0,
      screen: expect.stringContaining('got SIGINT.'),
    });
  });

  test('is followed by killSignal for a child in a group of its own, which did not get it', async () => {
    const source = `await spawnAndWait(${COUNTER}, { processGroup: 'new', killGrace: 1e6 })`;
    const terminal = inTerminal(`set +m; trap : INT; ${app(source)}; read -r line`);
    await terminal.shows(/counting/);
    terminal.type(CTRL_C);
    expect((await terminal.shows(/got (.*)\./))[1]).toBe('SIGTERM');
  });
});

describe('in a terminal, nothing is left after', () => {
  test.each([
    ['Ctrl-C', (terminal) => terminal.type(CTRL_C)],
    ['Ctrl-\\', (terminal) => terminal.type(CTRL_BACKSLASH)],
    ['the terminal is closed', (terminal) => terminal.hangUp()],
    ['SIGKILL to the parent', (_, parent) => killOwn(parent)],
    ["SIGKILL to the parent's group", (_, parent) => process.kill(-parent, 'SIGKILL')],
    [
      'SIGKILL to a parent whose group is suspended',
      async (_, parent) => {
        process.kill(-parent, 'SIGSTOP');
        await until(() => statusOf(parent).state === 'T');
        await killOwn(parent);
      },
    ],
  ])('%s', async (_, end) => {
    const { sleep, pids, number } = sleepers();
    const line = `trap '' INT QUIT HUP TERM; (setsid ${sleep} &); ${sleep}`;
    const source = `await spawnAndWait("${line}", { killGrace: 100 })`;
    const terminal = inTerminal(`ulimit -c 0; trap : INT; ${app(source)}; read -r line`);
    const { parent, guardian, witness } = await settled(terminal);
    expect(statusOf(parent).group).toBe(parent);
    await number(2);
    await end(terminal, parent);
    await until(() => !isAlive(guardian) && !isAlive(witness));
    expect(pids()).toEqual([]);
  });

  test('a stop of any kind of tree, which spares the parent and the rest of its pipeline', async () => {
    const trees = TREES.map(([name, line, count]) => ({ name, line, count, ...sleepers() }));
    const source = `const lines = ${JSON.stringify(trees.map(({ line, sleep }) => line(sleep)))};
      const children = lines.map((line) => spawn(line, { killGrace: 100, stdin: 'ignore', stderr: 'ignore' }));
      await new Promise((resolve) => process.on('SIGUSR2', resolve) && console.log('listening'));
      await Promise.all(children.map((child) => child.stop()));
      console.log('stopped')`;
    const terminal = inTerminal(`${app(source)} | cat; read -r line`);
    const { parent } = await settled(terminal);
    await terminal.shows(/listening/);
    for (const { number, count } of trees) await number(count);
    process.kill(parent, 'SIGUSR2');
    await terminal.shows(/stopped/);
    expect(trees.filter(({ pids }) => pids().length > 0).map(({ name }) => name)).toEqual([]);
  });
});

describe('in a terminal', () => {
  test('a child with pipes and a timeout can ask for a password', async () => {
    const prompt =
      'exec 3<>/dev/tty; stty -echo <&3; printf Password: >&3; read -r word <&3; printf $word | wc -c';
    const source = `const child = spawn('${prompt}', { stdin: 'ignore', stdout: 'pipe', stderr: 'pipe', timeout: 1e6 });
      for await (const chunk of child.stdout) console.log('length ' + chunk)`;
    const terminal = inTerminal(`${app(source)} </dev/null 2>&1 | cat`);
    await terminal.shows(/Password:/);
    terminal.type('hunter2\n');
    const { screen } = await terminal.ended;
    expect(screen).toContain('length 7');
    expect(screen).not.toContain('hunter2');
  });

  test('Ctrl-Z suspends parent and child, and fg continues both', async () => {
    const source = `await spawnAndWait('echo child $$; read -r line; echo "read $line"'); console.log('done')`;
    const terminal = inTerminal(`${app(source)}; echo suspended; read -r line; fg`);
    const { parent } = await settled(terminal);
    const child = Number((await terminal.shows(/child (\d+)\n/))[1]);
    terminal.type(CTRL_Z);
    await terminal.shows(/suspended/);
    await until(() => [parent, child].every((pid) => statusOf(pid).state === 'T'));
    terminal.type('\nhello\n');
    expect((await terminal.ended).screen).toMatch(/read hello\ndone/);
  });

  test('a timeout ends a child in its own group that is suspended for reading the terminal', async () => {
    const source = `const result = await spawnAndWait(['cat'], { processGroup: 'new', timeout: 100, killGrace: 1e6 });
      console.log('ended by ' + result.signal)`;
    expect((await inTerminal(app(source)).ended).screen).toContain('ended by SIGTERM');
  });

  test('a parent that ends in peace leaves no attendant, and prints nothing of its own', async () => {
    const terminal = inTerminal(
      `${app(`await spawnAndWait('read -r line')`)}; echo "status $?"; read -r line`,
    );
    const { guardian, witness } = await settled(terminal);
    terminal.type('\n');
    await terminal.shows(/status 0\n/);
    await until(() => !isAlive(guardian) && !isAlive(witness));
    expect(terminal.screen()).toMatch(/^parent .*\n\nstatus 0\n$/);
  });
});
