// /bin/sh is dash, bash, BusyBox or zsh, by the system, so the scripts are run here under each by hand.
import { spawn as nodeSpawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, symlinkSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { spawn } from '@brood/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { until } from '../../../test-support/processes.ts';
import { scratch } from '../../../test-support/scratch.ts';
import { childrenOf, readProc } from '../../../test-support/sleepers.ts';
import { Ledger } from '../src/cleanup/ledger.ts';
import { writeOrders, writeRecord } from '../src/cleanup/record.ts';
import { GUARDIAN, WITNESS } from '../src/cleanup/scripts.ts';
import { newMarker } from '../src/tree/marker.ts';
import { nextLines } from './support/output.ts';
import { attendantOf, ignores, sleepers, statusOf, TREES } from './support/trees.ts';

/** Starts a tree, and returns it with its line for the ledger. */
function startTree(line: string, policy = {}) {
  const marker = newMarker();
  const child = spawn(line, { env: { BROOD_TREE: marker }, processGroup: 'new', stdout: 'pipe' });
  onTestFinished(async () => {
    await child.stop();
    child.stdout.destroy();
  });
  const orders = writeOrders({
    signal: 'SIGTERM',
    grace: 100,
    reach: 'all',
    marker,
    sharesTerminal: false,
    ...policy,
  });
  return { child, orders, entry: writeRecord(orders, -child.pid) };
}

/** What the built package gives to its own guardian. */
async function builtEnvironment() {
  const read = () => readProc(attendantOf(process.pid), 'environ');
  const variables = (await until(read)).split('\0').slice(0, -1);
  return Object.fromEntries(variables.map((variable) => variable.split(/=(.*)/s, 2)));
}

describe.each(['dash', 'bash', 'busybox', 'zsh'])('under %s', (shell) => {
  /** Runs the guardian as if its parent had just died. */
  async function guard(entries: string[], { env = {}, interrupts = '' } = {}) {
    const ledger = new Ledger();
    for (const entry of ['', ...entries]) ledger.write(ledger.reserve(), entry);
    const guardian = nodeSpawn(`/bin/${shell}`, ['-c', GUARDIAN], {
      argv0: 'sh',
      stdio: ['pipe', 'ignore', 'ignore', 'pipe', ledger.fd],
      env: { ...(await builtEnvironment()), ...env },
      detached: true,
    });
    closeSync(ledger.fd);
    guardian.stdin.end(interrupts);
    guardian.stdio[3].destroy();
    await once(guardian, 'close');
  }

  test.each([
    ['/proc, with no program on its path', { PATH: '/nowhere' }],
    ['ps', { BROOD_TABLE: 'ps' }],
  ])('the guardian stops every kind of tree, and no other, by %s', async (_, env) => {
    const trees = TREES.map(([name, line, count]) => ({ name, line, count, ...sleepers() }));
    const other = sleepers();
    startTree(other.sleep);
    const entries = trees.map(({ line, sleep }) => startTree(line(sleep)).entry);
    for (const { number, count = 1 } of [...trees, other]) await number(count);
    await guard(entries, { env });
    expect(trees.filter(({ pids }) => pids().length > 0).map(({ name }) => name)).toEqual([]);
    expect(other.pids()).toHaveLength(1);
  });

  test('the guardian knows a tree by its marker alone', async () => {
    const { sleep, pids, number } = sleepers();
    const { orders } = startTree(`${sleep} & wait`);
    await number(1);
    await guard([writeRecord(orders, undefined)]);
    expect(pids()).toEqual([]);
  });

  test('the guardian spares a group that is younger than the claim on its number', async () => {
    const { sleep, pids, number } = sleepers();
    const { child, orders } = startTree(`${sleep} & wait`, { marker: undefined });
    await number(1);
    await guard([writeRecord(orders, -child.pid, 1)]);
    expect(pids()).toHaveLength(1);
  });

  test.each([
    ['no Node', { BROOD_NODE: '/no/node' }],
    ['no table', { BROOD_TABLE: '' }],
  ])('the guardian stops the group where there is %s', async (_, env) => {
    const { sleep, number } = sleepers();
    const { entry } = startTree(`(trap '' TERM; ${sleep}) & (${sleep} &); wait`);
    const bin = scratch();
    symlinkSync('/bin/sleep', bin('sleep'));
    await number(2);
    await guard([entry], { env: { PATH: bin(), ...env } });
    await number(0);
  });

  const slowToEnd = `trap 'echo TERM; exit' TERM; echo ready; sleep 1.5 & wait; echo finished`;
  test.each([
    ['lets a child finish after a Ctrl-C', 0, 'finished\n'],
    ['takes no notice of an old Ctrl-C', 3600, 'TERM\n'],
  ])('the guardian %s', async (_, age, printed) => {
    const { child, entry } = startTree(age ? slowToEnd.replace('1.5', '300') : slowToEnd, {
      grace: 30_000,
      sharesTerminal: true,
    });
    await nextLines(child.stdout);
    await guard([entry], { interrupts: `${Math.floor(Date.now() / 1000) - age}\n` });
    expect(await text(child.stdout)).toBe(printed);
  });

  test('the witness reports the time of each SIGINT, until its input ends', async () => {
    const witness = nodeSpawn(shell, ['-c', WITNESS], { argv0: 'sh', detached: true });
    // It also sleeps while it waits for `date`, and zsh holds back a SIGINT that comes then.
    const isReading = () =>
      ignores(witness.pid, 'SIGPIPE') &&
      childrenOf(witness.pid).length === 0 &&
      statusOf(witness.pid).state === 'S';
    for (let count = 0; count < 2; count++) {
      await until(isReading);
      witness.kill('SIGTERM');
      witness.kill('SIGINT');
      expect(Number(await nextLines(witness.stdout)) / (Date.now() / 1000)).toBeCloseTo(1, 6);
    }
    witness.stdin.end();
    expect(await text(witness.stdout)).toBe('');
    await until(() => witness.exitCode !== null);
  });
});
