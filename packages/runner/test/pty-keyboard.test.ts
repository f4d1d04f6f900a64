import { expect, test } from 'vitest';
import { writeProgram } from '../../../test-support/program.ts';
import { CTRL_C, inTerminal } from '../../../test-support/terminal.ts';

/** Runs `code` at a prompt, which then says whether the terminal's modes are as before. */
function atPrompt(code) {
  const file = writeProgram(`import { capture, run, runSync } from '@brood/runner'; ${code}`);
  const check = '[ "$(stty -g)" = "$before" ] && echo restored';
  // With job control, bash itself would put the modes back after a signal.
  return inTerminal(
    `set +m; stty rows 30 cols 100; before=$(stty -g); ${process.execPath} ${file}; ${check}`,
  );
}

test.each(['run', 'runSync'])(
  'under %s, keys and size changes pass through, with echo and CR',
  async (verb) => {
    const line = `stty size; read a; echo got $a; trap 'stty size; exit' WINCH; stty -F $OURS cols 90; while :; do sleep 0.01; done`;
    const terminal = atPrompt(`import { readlinkSync } from 'node:fs';
    await ${verb}(${JSON.stringify(line)}, { pty: true, env: { OURS: readlinkSync('/proc/self/fd/0') } });`);
    await terminal.shows(/30 100\n/);
    terminal.type('hi\r');
    // A second CR, or none, would show here.
    expect((await terminal.ended).screen).toBe('30 100\nhi\ngot hi\n30 90\nrestored\n');
  },
);

test("Ctrl-C is the child's alone, and the keys are ours again afterwards", async () => {
  const terminal = atPrompt(`
    const { signal } = await run('echo up; exec cat', { pty: true, throwOnError: false });
    console.log(signal);
    process.stdin.once('data', (line) => { console.log('read', String(line).trim()); process.stdin.pause(); });`);
  await terminal.shows(/up\n/);
  terminal.type(CTRL_C);
  await terminal.shows(/SIGINT\n/);
  terminal.type('mine\r');
  expect((await terminal.ended).screen).toMatch(/SIGINT\nmine\nread mine\nrestored\n$/);
});

test('a child that is killed leaves neither its modes nor its screen', async () => {
  const line = String.raw`stty raw; printf '\033[?1049h\033[?25l\033[?2004h\033[?2004l'; kill -9 $$`;
  const terminal = atPrompt(`await run(${JSON.stringify(line)}, { pty: true, throwOnError: false });`);
  expect((await terminal.ended).screen.split('\x1b[?2004l')[1]).toBe('\x1b[?1049l\x1b[?25hrestored\n');
});

test.each([
  'process.exit()',
  "process.kill(process.pid, 'SIGTERM')",
  "setImmediate(() => { throw new Error('mine'); })",
])('our terminal is restored after %s', async (end) => {
  const terminal = atPrompt(`await run('echo up; exec cat', { pty: true, onOutput() { ${end}; } });`);
  expect((await terminal.ended).screen).toMatch(/restored\n$/);
});

test('under capture the keyboard is left alone, and in the background it is until fg', async () => {
  const file = writeProgram(`import { capture, run } from '@brood/runner';
    console.log(JSON.stringify(await capture('stty size; cat', { pty: true })));
    await run('stty size; read a; echo got $a', { pty: true });`);
  const terminal = inTerminal(
    `stty rows 30 cols 100; ${process.execPath} ${file} & read go; fg; echo status $?`,
  );
  await terminal.shows(/"24 80\\n"\n30 100\r?\n/);
  terminal.type('go\rmine\r');
  expect((await terminal.ended).screen).toMatch(/got mine\nstatus 0/);
});
