import { accept, terminal } from '@brood/cli';
import { describe, expect, test } from 'vitest';
import { writeProgram } from '../../../test-support/program.ts';
import { CTRL_C, CTRL_Z, inTerminal } from '../../../test-support/terminal.ts';
import { call } from './support/tools.ts';

const using = (work) => ({
  mixins: [terminal()],
  run: async (context) => context.print(await work(context.terminal)),
});

describe('with no terminal', () => {
  test('each question takes a line of the input', async () => {
    const root = using(async ({ ask, confirm }) => [
      await ask('A?'),
      await ask('B?', { default: '2', accept: accept.integer }),
      await confirm('C?'),
    ]);
    expect(await call(root, '', { input: 'a\r\n\nyes' })).toEqual({
      exitCode: 0,
      stdout: "[ 'a', 2, true ]\n",
      stderr: 'A? \nB? (2) \nC? (y/N) \n',
    });
  });

  test.each([
    ['', 'The input ended before "Sure?" was answered'],
    ['perhaps\ny\n', 'expected yes or no'],
  ])('the input %j fails, and does not loop', async (input, message) => {
    expect(
      await call(
        using(({ confirm }) => confirm('Sure?')),
        '',
        { input },
      ),
    ).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(message) });
  });

  test('styles, spinners and bars are plain', async () => {
    const root = using(({ spinner, progress, style }) =>
      spinner('Outer', () => progress('Inner', 2, (advance) => advance(2) ?? style('x', 'red'))),
    );
    expect(await call(root)).toEqual({
      exitCode: 0,
      stdout: 'x\n',
      stderr: 'Outer...\nInner...\nInner 2/2: done\nOuter: done\n',
    });
    expect((await call(root, '', { env: { FORCE_COLOR: '1', NO_COLOR: '' } })).stdout).toBe(
      '\x1b[31mx\x1b[39m\n',
    );
  });
});

describe('on a terminal', () => {
  const open = (body: string, after = '') => {
    const file = writeProgram(`import { accept, Cli, terminal, tool } from '@brood/cli';
      await new Cli().addTools(tool({ mixins: [terminal()], async run({ terminal, print }) { ${body} } })).main();`);
    const env = { TERM: 'xterm', CI: '', NO_COLOR: '' };
    return inTerminal(`stty cols 80 rows 24; env -u CI '${process.execPath}' '${file}'${after}`, { env });
  };

  test('a prompt goes on after Ctrl-Z and fg', async () => {
    const session = open("print('got', await terminal.ask('Name?'));", '; echo suspended; fg');
    await session.shows(/Name\?/);
    session.type(CTRL_Z);
    await session.shows(/suspended/);
    session.type('Ada\r');
    expect(await session.ended).toMatchObject({ exitCode: 0, screen: expect.stringContaining('got Ada') });
  });

  test('a bad answer is asked for again, and a secret one is not shown', async () => {
    const session = open(`const count = await terminal.ask('Count?', { accept: accept.integer });
      const word = await terminal.ask('Word?', { secret: true });
      print('got', count + word.length, await terminal.confirm('Sure?'));`);
    for (const [prompt, keys] of [
      [/Count\?/, 'x\r'],
      [/expected an integer/, '\x7f4\r'],
      [/Word\?/, 'hunter2\r'],
      [/Sure\?/, 'y\r'],
    ]) {
      await session.shows(prompt);
      session.type(keys);
    }
    const { screen } = await session.ended;
    expect([screen.includes('got 11 true'), screen.includes('hunter2')]).toEqual([true, false]);
  });

  test.each([
    [CTRL_C, 130],
    ['\x04', 1],
  ])('%j at a prompt exits with %i', async (key, exitCode) => {
    const session = open("await terminal.ask('Name?');");
    await session.shows(/Name\?/);
    session.type(key);
    expect((await session.ended).exitCode).toBe(exitCode);
  });

  test('a bar is drawn, and the cursor comes back after Ctrl-C', async () => {
    const session = open("await terminal.progress('Work', 2, (advance) => new Promise(() => advance()));");
    await session.shows(/Work █{10}░{10} 1\/2/);
    session.type(CTRL_C);
    const { screen, exitCode } = await session.ended;
    expect([exitCode, screen.lastIndexOf('\x1b[?25h') > screen.lastIndexOf('\x1b[?25l')]).toEqual([
      130,
      true,
    ]);
  });
});
