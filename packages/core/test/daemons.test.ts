// Which daemons a stop finds, and which it spares when asked to.
import { execFileSync } from 'node:child_process';
import { spawn, spawnAndWait } from '@brood/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { isNative } from '../../../test-support/engine.ts';
import { isAlive, killOwn, rejection, until } from '../../../test-support/processes.ts';
import { startProgram, writeProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';
import { nextLines, outputOf } from './support/output.ts';
import { attendantOf, sleepers } from './support/trees.ts';

/** The two ways in which a running command is stopped. Each starts `line`, and gives its first line and a way to stop it. */
const STOPPERS = {
  'a stop'(line: string, options = {}) {
    const child = spawn(line, { ...options, stdout: 'pipe' });
    onTestFinished(() => void child.stdout.destroy());
    return { firstLine: nextLines(child.stdout), stop: () => child.stop() };
  },
  'the guardian'(line: string, options = {}) {
    const { child, output } = startProgram(
      `import { spawn } from '@brood/core'; spawn(${JSON.stringify(line)}, ${JSON.stringify(options)});`,
      { detached: true },
    );
    onTestFinished(() => {
      for (const stream of child.stdio) stream.destroy();
    });
    async function stop() {
      const guardian = await until(() => attendantOf(child.pid));
      child.kill('SIGKILL');
      await until(() => !isAlive(guardian));
    }
    return { firstLine: until(() => output.stdout.match(/.*\n/)), stop };
  },
};

const RETITLED = `setsid perl -e '$0 = "x" x 99999; $| = 1; print "$$\\n"; sleep 300'`;

describe.each(Object.entries(STOPPERS))('%s', (_, begin) => {
  /** `line` leaves a daemon, which prints its pid. */
  async function survives(line: string, options = {}) {
    const root = sleepers();
    const { firstLine, stop } = begin(`${line}; ${root.sleep}`, options);
    const daemon = Number(await firstLine);
    onTestFinished(() => killOwn(daemon));
    await root.number(1);
    await stop();
    return isAlive(daemon);
  }

  test.each([
    ['has set its title', `(${RETITLED} &)`, {}],
    ['has emptied its environment', `(env -i setsid sh -c 'echo $$; exec sleep 300' &)`, {}],
    ['never had ours', `(setsid sh -c 'echo $$; exec sleep 300' &)`, { inheritEnv: false }],
  ])('finds a daemon that %s, on the native engine', async (_, line, options) => {
    expect(await survives(line, options)).toBe(!isNative);
  });

  test('finds one that a nested Brood started and left', async () => {
    const inner = writeProgram(`import { spawnAndWait } from '@brood/core';
      await spawnAndWait(${JSON.stringify(`${RETITLED} &`)});`);
    expect(await survives(`'${process.execPath}' '${inner}'`)).toBe(!isNative);
  });

  test('with killDaemons: false spares what has detached itself, and stops the rest', async () => {
    const [daemon, rest] = [sleepers(), sleepers()];
    const attached = `(${rest.sleep} &); setsid ${rest.sleep} & (trap '' TERM; ${rest.sleep}) & echo; wait`;
    const { firstLine, stop } = begin(`(setsid ${daemon.sleep} &); ${attached}`, {
      killDaemons: false,
      killGrace: 100,
    });
    await Promise.all([firstLine, daemon.number(1), rest.number(3)]);
    await stop();
    expect([daemon.pids().length, rest.pids().length]).toEqual([1, 0]);
  });

  test.each([false, true])(
    "with killDaemons: %s, a tmux server's other work is stopped likewise",
    async (killDaemons) => {
      const tmux = ['-f', '/dev/null', '-S', scratch()('socket')];
      // tmux runs several words itself. One word would go to the account's shell, which may be `nologin`.
      const line = `tmux ${tmux.join(' ')} new -d -P -F '#{pid}' sleep 300; sleep 300`;
      const { firstLine, stop } = begin(line, { killDaemons });
      const server = Number(await firstLine);
      const other = sleepers();
      onTestFinished(() => killOwn(server));
      execFileSync('tmux', [...tmux, 'new', '-d', ...other.sleep.split(' ')]);
      await other.number(1);
      await stop();
      expect([isAlive(server), other.pids().length]).toEqual(killDaemons ? [false, 0] : [true, 1]);
    },
  );
});

test("the mark in the limits yields to the user's own", async () => {
  const limits = outputOf(`grep 'file locks' /proc/self/limits`, { rlimits: { locks: 77 } });
  if (isNative) expect(await limits).toMatch(/ 77 +77 /);
  else expect((await rejection(limits)).message).toContain('needs the native engine');
});

test('killDaemons cannot be had without killTree', async () => {
  const error = await rejection(spawnAndWait(['true'], { killDaemons: true, killTree: false }));
  expect(error).toMatchObject({
    code: 'BROOD_OPTION',
    message: expect.stringMatching(/killDaemons.*killTree|killTree.*killDaemons/),
  });
});
