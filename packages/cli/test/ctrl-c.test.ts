import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { isAlive, until } from '../../../test-support/processes.ts';
import { startProgram, writeProgram } from '../../../test-support/program.ts';
import { CTRL_C, inTerminal } from '../../../test-support/terminal.ts';

const program = (
  run: string,
  settings = '',
  after = '',
) => `import { Cli, exec, terminal, tool } from '@brood/cli';
  import { secret } from '@brood/runner';
  await new Cli({ name: 'app' }).addTools(tool({ mixins: [exec(), terminal()], ${settings}
    async run({ exec, print, terminal }) { ${run} } })).main(); ${after}`;
const command = (...parts: Parameters<typeof program>) =>
  `'${process.execPath}' '${writeProgram(program(...parts))}'`;
const open = (...parts: Parameters<typeof program>) => inTerminal(command(...parts));

/** Says "caught" at each Ctrl-C, and ends well at a line of input. */
const REPL = JSON.stringify([
  process.execPath,
  '-e',
  `let n = 0; process.on('SIGINT', () => console.log('caught ' + ++n));
   process.on('SIGTERM', () => { console.log('terminated'); setTimeout(() => process.exit(), 200); });
   process.stdin.once('data', () => { console.log('bye'); process.exit(); });
   console.log('ready %s %s', process.pid, process.ppid);`,
]);
const pidsIn = async (session) => (await session.shows(/ready (\d+) (\d+)/)).slice(1).map(Number);

describe('a command that got the Ctrl-C', () => {
  test('is waited for, with one line that says so, and then no later step starts', async () => {
    const session = open(`await exec.run([...${REPL}, secret('hunter2')].toSpliced(0, 2, 'sh', '-c',
      'exec "$0" -e "$1"', process.execPath)); print('step 2');`);
    await pidsIn(session);
    session.type(CTRL_C);
    await session.shows(/\napp: Waiting for sh -c exec .*\. Another Ctrl-C stops it\.\n/);
    session.type('\n');
    const { screen, exitCode } = await session.ended;
    expect([exitCode, /bye/.test(screen), /\nterminated|step 2|hunter2/.test(screen)]).toEqual([
      130,
      true,
      false,
    ]);
  });

  test('is stopped by a second, and is gone before the executable is', async () => {
    const session = open(`await exec.run(${REPL});`, '', "console.log('alive', 'after main');");
    const [pid] = await pidsIn(session);
    session.type(CTRL_C);
    await session.shows(/caught 1/);
    session.type(CTRL_C);
    await session.shows(/alive after main/);
    expect([isAlive(pid), session.screen()]).toEqual([false, expect.stringContaining('terminated')]);
    expect((await session.ended).exitCode).toBe(130);
  });

  test('is stopped after killGrace, if that was given', async () => {
    const session = open(`await exec.run(${REPL}, { killGrace: 300 });`);
    await pidsIn(session);
    session.type(CTRL_C);
    expect(await session.ended).toEqual({ exitCode: 130, screen: expect.not.stringContaining('Waiting') });
  });

  test('is waited for even if the shell that started it has died', async () => {
    const session = open(
      `await exec.run(['sh', '-c', 'trap "exit 1" INT; exec 3<&0; "$@" <&3 & wait', 'sh', ...${REPL}]);`,
    );
    const [pid, shell] = await pidsIn(session);
    session.type(CTRL_C);
    await session.shows(/Another Ctrl-C/);
    expect([isAlive(shell), isAlive(pid)]).toEqual([false, true]);
    session.type(CTRL_C);
    expect([(await session.ended).exitCode, isAlive(pid)]).toEqual([130, false]);
  });

  test('leaves behind nothing that ignored it or was out of its reach', async () => {
    const session = open(
      `await exec.run(\`sleep 300 & a=$!; setsid sh -c "echo ready $a \\\\$\\\\$; exec sleep 300" & wait\`, { killGrace: 100 });`,
    );
    const pids = await pidsIn(session);
    session.type(CTRL_C);
    await session.ended;
    expect(pids.map(isAlive)).toEqual([false, false]);
  });

  test.each([
    ['start', "await exec.start(COMMAND, { stdout: 'inherit' }).wait();"],
    ['lines', 'for await (const line of exec.lines(COMMAND)) print(line);'],
  ])('and ends well does not let the tool go on from %s', async (_, code) => {
    const shell = JSON.stringify("trap 'echo cleaned; exit 0' INT; echo ready; while :; do sleep 0.05; done");
    const session = open(`${code.replace('COMMAND', shell)} print('step 2');`);
    await session.shows(/ready/);
    session.type(CTRL_C);
    expect(await session.ended).toEqual({ exitCode: 130, screen: expect.stringMatching(/cleaned\n+$/) });
  });
});

describe('a command that did not get it is stopped', () => {
  test.each([
    [
      'has a group of its own',
      `await exec.run(${REPL}, { processGroup: 'new', input: new (await import('node:stream')).PassThrough() });`,
    ],
    ['has moved to one', `await exec.run(['setsid', ...${REPL}]);`],
  ])('if it %s', async (_, run) => {
    const session = open(run);
    await pidsIn(session);
    session.type(CTRL_C);
    expect(await session.ended).toEqual({
      exitCode: 130,
      screen: expect.stringMatching(/\^Cterminated\n+$/),
    });
  });

  test.each(['', 'interactive: true'])(
    'if the SIGINT was sent to the executable alone: %j',
    async (option) => {
      const session = open(`await exec.run(${REPL}, { ${option} }); print('step 2');`);
      const [, app] = await pidsIn(session);
      expect(readFileSync(`/proc/${app}/cmdline`, 'utf8')).toContain('main.mjs');
      process.kill(app, 'SIGINT');
      expect(await session.ended).toEqual({
        exitCode: 130,
        screen: expect.stringMatching(/\d\nterminated\n+$/),
      });
    },
  );
});

describe('an interactive command', () => {
  test.each([
    `await exec.run(${REPL}, { interactive: true });`,
    `await exec.run('"$N" -e "$S"; true', { interactive: true, env: { N: process.execPath, S: ${REPL}[2] } });`,
    `await exec.with({ interactive: true }).bindCommand(${REPL}).run([]);`,
    `await exec.start(${REPL}, { interactive: true, stdin: 'inherit', stdout: 'inherit' }).wait();`,
  ])('has each Ctrl-C to itself, and the tool goes on: %#', async (run) => {
    const session = open(`${run} await exec.run('echo step 2; exec sleep 300');`);
    await pidsIn(session);
    for (const count of [1, 2, 3]) {
      session.type(CTRL_C);
      await session.shows(new RegExp(`caught ${count}`));
    }
    session.type('\n');
    await session.shows(/step 2/);
    session.type(CTRL_C);
    expect((await session.ended).exitCode).toBe(130);
  });

  test('that dies of it has failed, and the tool may go on', async () => {
    // The program says that it is ready. The shell would take a Ctrl-C between two commands, and go on.
    const line = JSON.stringify("exec perl -le 'print q(ready); sleep 300'");
    const session = open(
      `print((await exec.run(${line}, { interactive: true, throwOnError: false })).signal);`,
    );
    await session.shows(/ready/);
    session.type(CTRL_C);
    expect(await session.ended).toEqual({ exitCode: 0, screen: 'ready\n^CSIGINT\n' });
  });

  test('that dies of it ends the rest of its line', async () => {
    const session = open(
      `await exec.run("sh -c 'echo ready; exec sleep 300'; echo later", { interactive: true });`,
    );
    await session.shows(/ready/);
    session.type(CTRL_C);
    const { exitCode, screen } = await session.ended;
    expect([exitCode, /trap|\n(\^C)?later/.test(screen), screen]).toEqual([
      1,
      false,
      expect.stringContaining('killed by SIGINT: sh -c'),
    ]);
  });

  test('is not disturbed by a parent that passes the Ctrl-C on, as npm does', async () => {
    const parent = writeProgram(`import { spawn } from 'node:child_process';
      const child = spawn(process.argv[2], process.argv.slice(3), { stdio: 'inherit' });
      process.on('SIGINT', () => setTimeout(() => child.kill('SIGINT') && console.log('passed on'), 20));`);
    const app = command(`await exec.run(${REPL}, { interactive: true }); print('step 2');`);
    const session = inTerminal(`'${process.execPath}' '${parent}' ${app}`);
    await pidsIn(session);
    session.type(CTRL_C);
    await session.shows(/passed on/);
    session.type('\n');
    expect((await session.ended).screen).toMatch(/bye\nstep 2\n$/);
  });

  test.each([
    ["{ interactive: 'yes' }", '"interactive" must be true or false'],
    ["{ interactive: true, processGroup: 'new' }", 'Ctrl-C would not reach it'],
  ])('refuses %s', async (options, message) => {
    const { ended } = startProgram(program(`await exec.run(['true'], ${options});`));
    expect(await ended).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(message) });
  });
});

describe('the script that called the executable', () => {
  const inScript = (...parts: Parameters<typeof program>) =>
    inTerminal(`bash -c '"$@"; echo "next $?"' script ${command(...parts)}`, { env: { TERM: 'xterm' } });

  test.each([
    ['a command', "await exec.run('echo ready; exec sleep 300');"],
    ['a timer', "print('ready'); await new Promise((done) => setTimeout(done, 3e5));"],
    ['a prompt', "await terminal.ask('ready?');"],
  ])('ends with a Ctrl-C during %s, after the exit handlers', async (_, run) => {
    const session = inScript(run, '', "process.on('exit', (code) => console.log('handler', String(code)));");
    await session.shows(/ready/);
    session.type(CTRL_C);
    expect((await session.ended).screen).toMatch(/handler 130\n+$/);
  });

  test('goes on if the tool handles the Ctrl-C', async () => {
    const session = inScript("await exec.run('echo ready; exec sleep 300');", 'onSignal: { SIGINT() {} },');
    await session.shows(/ready/);
    session.type(CTRL_C);
    expect((await session.ended).screen).toMatch(/next 0\n$/);
  });

  test('sees the code 130 where there is no terminal', async () => {
    const { child, output, ended } = startProgram(program("await exec.run('echo ready; exec sleep 300');"), {
      detached: true,
    });
    await until(() => output.stdout && child.kill('SIGINT'));
    expect(await ended).toMatchObject({ exitCode: 130, signal: null });
  });
});

test('in the pager, Ctrl-C belongs to the pager', async () => {
  const PAGER = `trap 'echo caught' INT; echo ready; until read -r line </dev/tty; do :; done`;
  const session = inTerminal(`stty rows 3; ${command('')} --help`, { env: { TERM: 'xterm', PAGER } });
  await session.shows(/ready/);
  session.type(CTRL_C);
  await session.shows(/caught/);
  session.type('\n');
  expect((await session.ended).exitCode).toBe(0);
});
