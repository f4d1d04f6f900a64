import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { until } from '../../../test-support/processes.ts';
import { runProgram, startProgram, writeProgram } from '../../../test-support/program.ts';
import { CTRL_C, inTerminal } from '../../../test-support/terminal.ts';

const program = (settings: string) => `import { Cli, exec, tool } from '@brood/cli';
  await new Cli({ name: 'app' }).addTools(tool({ mixins: [exec()], ${settings} })).main();`;
const inShell = (settings: string, line: string) =>
  spawnSync('bash', ['-c', line, process.execPath, writeProgram(program(settings))], { encoding: 'utf8' });

test('1 MB printed before a throw reaches a slow reader whole', () => {
  const settings = "run({ print }) { print('x'.repeat(1e6)); throw new Error('late'); }";
  expect(inShell(settings, 'set -o pipefail; "$0" "$1" | { sleep 0.5; wc -c; }')).toMatchObject({
    stdout: '1000001\n',
    status: 1,
  });
});

test.each([
  ['print', "run({ print }) { for (;;) print('y'); }"],
  ['console', "async run() { for (;;) { console.log('y'); await new Promise(setImmediate); } }"],
  ['a command', "run: ({ exec }) => exec.run(['yes'])"],
])('a tool that writes by %s stops quietly when its reader goes', (_, settings) => {
  expect(inShell(settings, 'set -o pipefail; "$0" "$1" | head -1')).toMatchObject({
    stdout: 'y\n',
    stderr: '',
    status: 141,
  });
});

test.each([
  [
    'a throw in a timer',
    "run: () => new Promise(() => setTimeout(() => { throw new Error('stray'); }))",
    'stray',
  ],
  ['a promise that can never settle', 'run: () => new Promise(() => {})', 'can never happen'],
  ['a failure that leaves a timer', "run() { setInterval(() => {}, 99); throw new Error('open'); }", 'open'],
])('%s ends the process with 1', async (_, settings, message) => {
  expect(await runProgram(program(settings))).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining(message),
  });
});

describe('a signal', () => {
  const NO_TERMINAL = { detached: true };
  const STEPS = `async run({ exec, print }) {
    await exec.run("trap 'sleep 0.1; echo cleaned; exit' TERM; echo ready; while :; do sleep 0.05; done 2>&-", { throwOnError: false });
    print('step 2');
  }`;
  const signalled = async (settings: string, ...steps: [RegExp, string][]) => {
    const { child, output, ended } = startProgram(program(settings), NO_TERMINAL);
    for (const [ready, signal] of steps) await until(() => ready.test(output.stdout) && child.kill(signal));
    return ended;
  };

  test.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
    ['SIGHUP', 129],
  ])('%s lets the child clean up, and starts no later step', async (signal, exitCode) => {
    expect(await signalled(STEPS, [/ready/, signal])).toMatchObject({
      stdout: 'ready\ncleaned\n',
      stderr: '',
      exitCode,
    });
  });

  test("then reaches the tool's handler, which can run commands and resume", async () => {
    const handler = "onSignal: { SIGINT: ({ exec }, { signal }) => exec.run(['echo', signal]) }";
    expect(await signalled(`${STEPS}, ${handler}`, [/ready/, 'SIGINT'])).toMatchObject({
      stdout: 'ready\ncleaned\nSIGINT\n',
      exitCode: 0,
    });
  });

  test("aborts the context's signal, and a second ends the run at once", async () => {
    const settings = `run: ({ exec, signal, print }) => {
      signal.addEventListener('abort', () => print('aborted'));
      return exec.run("trap '' TERM; echo ready; read x", { killGrace: 1e6 });
    }`;
    const { child, output } = startProgram(program(settings), NO_TERMINAL);
    for (const ready of ['ready', 'aborted'])
      await until(() => output.stdout.includes(ready) && child.kill('SIGINT'));
    await until(() => child.exitCode !== null);
    child.stdin.end();
    expect(child.exitCode).toBe(130);
  });

  test('from Ctrl-C reaches the child once, and step 2 never starts', async () => {
    const file = writeProgram(program(STEPS.replace("exit' TERM", "exit' INT; trap 'echo again' TERM")));
    const terminal = inTerminal(`'${process.execPath}' '${file}'`);
    await terminal.shows(/ready/);
    terminal.type(CTRL_C);
    expect(await terminal.ended).toEqual({
      exitCode: 130,
      screen: expect.stringMatching(/^ready\n\^Ccleaned\n+$/),
    });
  });
});
