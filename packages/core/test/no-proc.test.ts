// The path of macOS and the BSDs, taken on Linux by a process that believes itself to be elsewhere.
import { chmodSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { until } from '../../../test-support/processes.ts';
import { startProgram } from '../../../test-support/program.ts';
import { runInPrivate, testAsRoot } from '../../../test-support/root.ts';
import { scratch } from '../../../test-support/scratch.ts';
import { parseModes } from '../src/engine/portable/terminal.ts';
import { listingProgram } from '../src/tree/last-resort.ts';
import { parseListing } from '../src/tree/ps-source.ts';
import { sleepers, TREES } from './support/trees.ts';

const ELSEWHERE = `delete process.env.BROOD_ENGINE;
  Object.defineProperty(process, 'platform', { value: 'freebsd' });
  const { spawn } = await import('@brood/core');`;

/** Returns a function that has the command stopped, and gives what the program printed. */
function startElsewhere(line: string, options = {}, before = '') {
  const all = { stdin: 'ignore', stderr: 'ignore', killGrace: 200, ...options };
  const { child, output } = startProgram(
    `${ELSEWHERE} const child = spawn(${JSON.stringify(line)}, ${JSON.stringify(all)}); ${before};
    process.stdin.resume().on('end', async () => console.log((await child.stop()).effectiveCode));`,
    { detached: true },
  );
  return async () => {
    child.stdin.end();
    await until(() => child.exitCode !== null);
    return output;
  };
}

const STOPPED = { stdout: expect.stringMatching(/^(?:143|137)\n$/), stderr: '' };

describe('with a table from ps', () => {
  test.each(['new', 'inherit'])(
    'every kind of tree is gone when a stop settles, in group %s',
    async (processGroup) => {
      const { sleep, pids, number } = sleepers();
      const kinds = TREES.filter(([name]) => !name.includes('stopped itself'));
      const stop = startElsewhere(`${kinds.map(([, line]) => `(${line(sleep)}) &`).join(' ')} wait`, {
        processGroup,
      });
      await number(kinds.reduce((sum, [, , count]) => sum + count, 0));
      expect(await stop()).toEqual(STOPPED);
      expect(pids()).toEqual([]);
    },
  );

  testAsRoot("another user's process does not save the rest", async () => {
    const user = ['--reuid=65534', '--regid=65534', '--clear-groups'];
    const { stdout } = await runInPrivate(
      `${ELSEWHERE}
      const line = 'setpriv --reuid=65533 sh -c "echo; exec sleep 300" & wait';
      const child = spawn(line, { processGroup: 'inherit', killGrace: 100, stdout: 'pipe', cwd: '/' });
      await new Promise((resolve) => child.stdout.once('data', resolve));
      child.kill();
      console.log((await child.wait()).signal);
      process.exit();`,
      // It may still read this repository, wherever that is.
      ['setpriv', ...user, ...['inh', 'ambient'].map((set) => `--${set}-caps=+setuid,+dac_read_search`)],
    );
    expect(stdout).toBe('SIGTERM\n');
  });

  const own = `${process.pid} 1 77 S 01:00 node\n`;
  test('ages, zombies and markers are read', () => {
    const rows = `9 ${process.pid} 9 Z+ 2-01:00:05 sh -c x BROOD_TREE={1}{2} A={3}\n 8 9 9 R 441077234-00:18:40 ps\n`;
    expect(parseListing(own + rows, 1e9, 1e9 + 7)).toMatchObject({
      home: 77,
      precision: 2007,
      entries: [
        { pid: 9, group: 9, state: 'zombie', started: 1e9 - 176_406_000, markers: ['{1}', '{2}'] },
        { pid: 8, parent: 9, state: 'alive', started: 1e9 - 1000, markers: [] },
      ],
    });
  });

  test.each(['', own, '5 1 5 S 00:01 other\n'])(
    "a listing of some other system's pids is none: %j",
    (text) => {
      expect(parseListing(text, 0, 0)).toBeUndefined();
    },
  );
});

describe('with no table', () => {
  /** The system's own `ps` is no longer found, and the one on the path can only list children, as tree-kill asks. */
  function withPoorPs() {
    const bin = scratch({ ps: '#!/bin/sh\ncase $* in *--ppid*) exec /bin/ps "$@" ;; esac; exit 1\n' });
    chmodSync(bin('ps'), 0o755);
    return `process.env.PATH = ${JSON.stringify(bin())}; ${NO_SYSTEM_PS}`;
  }
  const NO_SYSTEM_PS = `const processes = process.getBuiltinModule('node:child_process');
    const { spawnSync } = processes;
    processes.spawnSync = (program, ...rest) => spawnSync(program.replace(/^.*\\/ps$/, '/bin/false'), ...rest)`;

  test.each([
    ['a grandchild that ignores SIGTERM', (sleep) => `(trap '' TERM; ${sleep}) & ${sleep}`, 'new'],
    ['an orphan in the group', (sleep) => `(${sleep} &); ${sleep}`, 'new'],
    ['a descendant in its own session', (sleep) => `setsid ${sleep} & ${sleep}`, 'new'],
    ['descendants in our own group', (sleep) => `(${sleep} & wait) & ${sleep}`, 'inherit'],
    [
      'a tree in our own group that ignores SIGTERM',
      (sleep) => `trap '' TERM; ${sleep} & ${sleep}`,
      'inherit',
    ],
  ])('tree-kill and the group stop %s', async (_, line, processGroup) => {
    const { sleep, number } = sleepers();
    const stop = startElsewhere(line(sleep), { processGroup }, withPoorPs());
    await number(2);
    expect(await stop()).toEqual(STOPPED);
    await number(0);
  });

  test('the group is stopped where tree-kill has no ps to run, and a daemon is not found', async () => {
    const [member, daemon] = [sleepers(), sleepers()];
    const line = `(setsid ${daemon.sleep} >&- &); ${member.sleep} & wait`;
    const stop = startElsewhere(line, {}, `process.env.PATH = '/nowhere'; ${NO_SYSTEM_PS}`);
    await Promise.all([member.number(1), daemon.number(1)]);
    expect(await stop()).toEqual({ stdout: '143\n', stderr: '' });
    await member.number(0);
    expect(daemon.pids()).toHaveLength(1);
  });

  test('tree-kill needs the program that it runs on each system', () => {
    expect(['darwin', 'freebsd'].map(listingProgram)).toEqual(['pgrep', 'ps']);
  });
});

test.each([
  ['gfmt1:cflag=4b00:iflag=6b02:lflag=200005cb:oflag=3', true],
  ['gfmt1:cflag=4b00:iflag=6b02:lflag=200004cb:oflag=3', false],
  ['500:5:bf:8a3b:3:1c', true],
  ['500:5:bf:8a33:3:1c', false],
])('the modes %s are cooked: %s', (text, isCooked) => {
  expect(parseModes(`${text}\n`)).toEqual({ text, isCooked });
});
