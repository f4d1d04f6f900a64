import { ok } from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { type Command, capture, type Pipeline, pipeline, start } from '@brood/runner';
import fc from 'fast-check';
import { handOutNext, PRIVATE_PIDS } from '../../test-support/private-pids.ts';
import { isAlive, killOwn, until } from '../../test-support/processes.ts';
import { inRepository } from '../.lib/places.ts';
import { load } from '../.lib/stress.ts';

const AT_ONCE = 10;
const SIZE = 1000;

/** Each tells on stderr the pid of a member, which ends by itself or, if `isLate`, at the first signal. */
const SHAPES: readonly { command: Command | Pipeline; isLate: boolean }[] = [
  { command: pipeline('echo $$ >&2', ['sleep', 300]), isLate: false },
  { command: pipeline('sleep 0.02 & echo $$ >&2', ['sleep', 300]), isLate: false },
  { command: `setsid sh -c 'echo $$ >&2'; exec sleep 300`, isLate: false },
  { command: `sh -c 'trap "" TERM; echo $PPID >&2; exec sleep 300' & wait`, isLate: true },
  { command: `trap : TERM; setsid sh -c 'echo $$ >&2; exec sleep 300'; exec sleep 300`, isLate: true },
];

/** Each takes the next pid: for itself, for a session that it leads, or for a group whose leader has left. */
const STRANGERS: readonly (readonly string[])[] = [
  ['sh', '-c', 'echo $0 >/proc/sys/kernel/ns_last_pid; sleep 300 >&- 2>&- & echo $! $!'],
  ['sh', '-c', 'echo $0 >/proc/sys/kernel/ns_last_pid; setsid sleep 300 >&- 2>&- & echo $! $!'],
  ['setsid', 'sh', '-c', 'sleep 300 >&- 2>&- & echo $$ $!'],
];

export default load(
  'Stop 1,000 trees whose pids go to strangers, with no bystander signalled',
  SIZE,
  async (count) => {
    if (!('BROOD_PRIVATE_PIDS' in process.env)) return inPrivate(count);
    const aCase = fc.tuple(
      fc.constantFrom(...SHAPES),
      fc.constantFrom(...STRANGERS),
      fc.integer({ min: 20, max: 50 }),
    );
    const cases = fc.sample(aCase, { seed: 1, numRuns: count, unbiased: true }).values();
    let reused = 0;
    const work = async (): Promise<void> => {
      for (const [{ command, isLate }, [program = '', ...args], delay] of cases) {
        const child = start(command, { stderr: 'pipe', killGrace: 150, throwOnError: false });
        const old = Number.parseInt(String(await once(child.stderr, 'data')), 10);
        const stopping = isLate ? child.stop() : undefined;
        await until(() => !isAlive(old));
        // Start times are told in hundredths of a second, and no real system goes round its pids in one of those.
        await setTimeout(delay);
        if (program === 'setsid') handOutNext(old);
        const printed = execFileSync(program, [...args, String(old - 1)], { input: '', encoding: 'utf8' });
        const [taken, stranger = 0] = printed.split(' ').map(Number);
        if (taken === old) reused++;
        await (stopping ?? child.stop());
        await setTimeout(5);
        ok(isAlive(stranger), `Stopping "${child.command}" ended a stranger: ${args.at(-1)}`);
        await killOwn(stranger);
      }
    };
    await Promise.all(Array.from({ length: AT_ONCE }, work));
    // The native engine holds on to most of them.
    ok(reused > count / 20, `Only ${reused} pids were reused`);
    return `${count} stops, ${reused} pids reused, no bystander signalled`;
  },
);

async function inPrivate(count: number): Promise<string> {
  const [unshare, ...words] = PRIVATE_PIDS;
  const prefix = [unshare, ...(process.getuid?.() === 0 ? [] : ['--map-root-user']), ...words];
  const again = [
    inRepository('entry/brood.cjs'),
    'stress',
    'pid-reuse',
    ...(count < SIZE ? ['--short'] : []),
  ];
  const printed = await capture([...prefix, process.execPath, ...again], {
    env: { BROOD_PRIVATE_PIDS: '1' },
  });
  return printed.replace(/^.*?: | \([^(]*$/g, '');
}
