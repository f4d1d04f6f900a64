import { describe, expect, test } from 'vitest';
import { until } from '../../../test-support/processes.ts';
import { writeProgram } from '../../../test-support/program.ts';
import { CTRL_Z, inTerminal } from '../../../test-support/terminal.ts';

function app(source: string) {
  const file = writeProgram(`import { execSync } from 'node:child_process';
    import { once } from 'node:events';
    import { spawn, spawnAndWait } from '@brood/core';
    const modes = () => execSync('stty -a </dev/tty').toString().match(/-?\\b(?:icanon|echo)\\b/g).join(' ');
    ${source}`);
  return `'${process.execPath}' '${file}'`;
}

async function modesAfter(source: string) {
  const terminal = inTerminal(app(`${source}; console.log('modes: ' + modes() + '.');`));
  return (await terminal.shows(/modes: (.*)\./))[1];
}

describe("the terminal's modes", () => {
  const raw = (options: string) => `const controller = new AbortController();
    const child = spawn('stty raw -echo; echo; sleep 300', { stdout: 'pipe', ${options} });
    await once(child.stdout, 'data');`;

  test.each([
    ['stop()', `${raw('')} await child.stop()`],
    ['kill()', `${raw('')} child.kill('SIGKILL'); await child.wait()`],
    ['an abort', `${raw('signal: controller.signal')} controller.abort(); await child.wait()`],
  ])('are put back after %s', async (_, source) => {
    expect(await modesAfter(source)).toBe('icanon echo');
  });

  test('are left as a command that ended by itself set them', async () => {
    expect(await modesAfter(`await spawnAndWait('stty -echo', { timeout: 60_000 })`)).toBe('icanon -echo');
  });

  test('go back to what they were, which need not be cooked', async () => {
    expect(await modesAfter(`await spawnAndWait('stty -echo'); ${raw('')} await child.stop()`)).toBe(
      'icanon -echo',
    );
  });

  test('are left to a later command that is at the keyboard', async () => {
    const source = `const earlier = spawn(['sleep', 300]); ${raw('')} await earlier.stop()`;
    expect(await modesAfter(source)).toBe('-icanon -echo');
  });

  test('are put back although an earlier command, or one that found them changed, runs on', async () => {
    const source = `spawn(['sleep', 300]); ${raw('')} spawn(['sleep', 300]); await child.stop()`;
    expect(await modesAfter(source)).toBe('icanon echo');
  });

  test('are put back once a command that might have changed them has ended', async () => {
    const source = `const child = spawn('read go <&3; stty raw -echo; echo; sleep 300', { stdout: 'pipe', fds: { 3: 'pipe' } });
      const later = spawn('read go <&3', { fds: { 3: 'pipe' } });
      child.fds[3].write('\\n');
      await once(child.stdout, 'data');
      await child.stop();
      later.fds[3].write('\\n');
      await later.wait()`;
    expect(await modesAfter(source)).toBe('icanon echo');
  });

  test('are put back without making our stdin non-blocking', async () => {
    const terminal = inTerminal(
      app(`const flags = () => process.getBuiltinModule('node:fs').readFileSync('/proc/self/fdinfo/0', 'utf8');
        const before = flags();
        ${raw('')} await child.stop();
        console.log('same: ' + (flags() === before) + '.');`),
    );
    expect((await terminal.shows(/same: (.*)\./))[1]).toBe('true');
  });

  test('are left as this process set them while the command ran', async () => {
    const source = `const child = spawn(['sleep', 300], { stdin: 'ignore' });
      process.stdin.setRawMode(true);
      await child.stop()`;
    expect(await modesAfter(source)).toBe('-icanon -echo');
  });
});

test('Ctrl-Z stops a job that is busy starting commands, every time', async () => {
  const busy = app(`process.on('SIGCONT', () => console.log('going'));
    console.log('going');
    for (;;) await spawnAndWait(['true']);`);
  const rounds = 20;
  const terminal = inTerminal(
    `${busy}; ${'fg >/dev/null; '.repeat(rounds - 1)} kill -KILL %1; echo "all done"`,
  );
  for (let round = 1; round <= rounds; round++) {
    await until(() => terminal.screen().split('going').length > round);
    terminal.type(CTRL_Z);
  }
  expect((await terminal.ended).screen).toContain('all done');
});
