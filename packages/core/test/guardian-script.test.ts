// /bin/sh is dash on some systems and bash on others, so the scripts are run here under each by hand.
import { spawn as nodeSpawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { spawn } from '@brood/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { until } from '../../../test-support/processes.ts';
import { Ledger } from '../src/cleanup/ledger.ts';
import { GUARDIAN, WITNESS } from '../src/cleanup/scripts.ts';
import { nextLines } from './support/output.ts';
import { ignores, sleepers, statusOf, TREES } from './support/trees.ts';

let markers = 0;

/** Starts a tree, and returns it with its line for the ledger. */
function startTree(line: string, policy = 'TERM,0.100,1,0') {
  const marker = `{test.${process.pid}.${markers++}}`;
  const child = spawn(line, { env: { BROOD_TREE: marker }, processGroup: 'new', stdout: 'pipe' });
  onTestFinished(async () => {
    await child.stop();
    child.stdout.destroy();
  });
  return { child, entry: `${policy} ${marker} ${child.pid} -${child.pid}` };
}

describe.each(['dash', 'bash'])('under %s', (shell) => {
  /** Runs the guardian as if its parent had just died. */
  async function guard(entries: string[], { script = GUARDIAN, interrupts = '' } = {}) {
    const ledger = new Ledger();
    for (const entry of ['', ...entries]) ledger.write(ledger.reserve(), entry);
    const stdio = ['pipe', 'ignore', 'ignore', 'pipe', ledger.fd];
    const env = { PATH: '/usr/bin:/bin' };
    const guardian = nodeSpawn(shell, ['-c', script], { argv0: 'sh', stdio, env, detached: true });
    closeSync(ledger.fd);
    guardian.stdin.end(interrupts);
    guardian.stdio[3].destroy();
    await once(guardian, 'close');
  }

  test('the guardian stops every kind of tree, and no other', async () => {
    const trees = TREES.map(([name, line, count]) => ({ name, line, count, ...sleepers() }));
    const other = sleepers();
    startTree(other.sleep);
    const entries = trees.map(({ line, sleep }) => startTree(line(sleep)).entry);
    for (const { number, count = 1 } of [...trees, other]) await number(count);
    await guard(entries);
    expect(trees.filter(({ pids }) => pids().length > 0).map(({ name }) => name)).toEqual([]);
    expect(other.pids()).toHaveLength(1);
  });

  test('the guardian knows a tree by its marker alone', async () => {
    const { sleep, pids, number } = sleepers();
    const { entry } = startTree(`${sleep} & wait`);
    await number(1);
    await guard([entry.replace(/ \d+ -\d+$/, ' 2147483647')]);
    expect(pids()).toEqual([]);
  });

  test.each([
    ['with ps, where there is no /proc', GUARDIAN.replace('/proc/self/stat', '/no/proc'), 'setsid'],
    ['by its group, where there is no awk', GUARDIAN.replace('| awk', '| no-awk'), ''],
  ])('the guardian finds a tree %s', async (_, script, prefix) => {
    expect(script).not.toBe(GUARDIAN);
    const { sleep, pids, number } = sleepers();
    const { entry } = startTree(`(trap '' TERM; ${prefix} ${sleep}) & (${sleep} &); wait`);
    await number(2);
    await guard([entry], { script });
    await until(() => pids().length === 0);
  });

  const slowToEnd = `trap 'echo TERM; exit' TERM; echo ready; sleep 1.5 & wait; echo finished`;
  test.each([
    ['lets a child finish after a Ctrl-C', 0, 'finished\n'],
    ['takes no notice of an old Ctrl-C', 3600, 'TERM\n'],
  ])('the guardian %s', async (_, age, printed) => {
    const { child, entry } = startTree(age ? slowToEnd.replace('1.5', '300') : slowToEnd, 'TERM,30.000,1,1');
    await nextLines(child.stdout);
    await guard([entry], { interrupts: `${Math.floor(Date.now() / 1000) - age}\n` });
    expect(await text(child.stdout)).toBe(printed);
  });

  test('the witness reports the time of each SIGINT, until its input ends', async () => {
    const witness = nodeSpawn(shell, ['-c', WITNESS], { argv0: 'sh', detached: true });
    for (let count = 0; count < 2; count++) {
      await until(() => ignores(witness.pid, 'SIGPIPE') && statusOf(witness.pid).state === 'S');
      witness.kill('SIGTERM');
      witness.kill('SIGINT');
      expect(Number(await nextLines(witness.stdout)) / (Date.now() / 1000)).toBeCloseTo(1, 6);
    }
    witness.stdin.end();
    expect(await text(witness.stdout)).toBe('');
    await until(() => witness.exitCode !== null);
  });
});
