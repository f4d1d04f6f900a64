import { existsSync, readFileSync } from 'node:fs';
import { AbortError, OptionError, TimeoutError } from '@brood/runner';
import { expect, test } from 'vitest';
import { killOwn, rejection, until } from '../../../../test-support/processes.ts';
import { startProgram } from '../../../../test-support/program.ts';
import { scratch } from '../../../../test-support/scratch.ts';
import { sleepersOf } from '../../../../test-support/sleepers.ts';
import { farRunner, programWithFar } from './far-side.ts';

/** Four sleepers: a child, a daemon, one with no variables, and a daemon with none, whom only a limit gives away. */
const family = (sleep: string) =>
  `(setsid ${sleep} &); env -i ${sleep} & (env -i setsid ${sleep} &); ${sleep}`;

test('stop() ends the far tree, daemons too, and settles when it has gone', async () => {
  const { sleep, pids, related } = sleepersOf();
  const bystander = sleepersOf();
  const far = farRunner();
  const [child] = [far.start(family(sleep)), far.start(bystander.sleep)];
  await until(() => pids().length === 4 && bystander.pids().length === 1);
  expect(await child.stop()).toMatchObject({ signal: 'SIGTERM', exitCode: null });
  expect([related(), bystander.pids().length]).toEqual([[], 1]);
  await far[Symbol.asyncDispose]();
  expect(bystander.related()).toEqual([]);
  expect(await rejection(far.run(['true']))).toBeInstanceOf(OptionError);
});

test('disposing of the runner aborts a call, even if the command then exits with 0', async () => {
  const { sleep, pids } = sleepersOf();
  const far = farRunner();
  const failure = rejection(far.capture(`trap 'exit 0' TERM; echo part; ${sleep} & wait`));
  await until(() => pids().length === 1);
  await far[Symbol.asyncDispose]();
  expect(await failure).toBeInstanceOf(AbortError);
  expect(String((await failure).cause)).toContain('was disposed of');
});

test('an abort sends killSignal, keeps the last words, and kills what is left after killGrace', async () => {
  const { sleep, pids, related } = sleepersOf();
  const aborter = new AbortController();
  const far = farRunner({ signal: aborter.signal, killSignal: 'SIGHUP' });
  const polite = rejection(
    far.capture(`trap 'echo bye; exit 0' HUP; ${sleep} & wait`, { killGrace: 50_000 }),
  );
  const deaf = rejection(far.capture(`trap '' HUP; ${sleep}`, { killGrace: 50 }));
  await until(() => pids().length === 2);
  aborter.abort();
  expect(await polite).toBeInstanceOf(AbortError);
  expect((await polite).result).toMatchObject({ stdout: 'bye\n', exitCode: 0 });
  expect([(await deaf).result.signal, related()]).toEqual(['SIGKILL', []]);
});

test('a timeout leaves nothing, whether it comes before the command starts or after', async () => {
  const { sleep, related } = sleepersOf();
  const far = farRunner();
  for (const timeout of [1, 30, 400]) {
    expect(await rejection(far.capture(family(sleep), { timeout }))).toBeInstanceOf(TimeoutError);
    expect(related()).toEqual([]);
  }
});

test('a stop ends a command whose output nobody reads', async () => {
  const child = farRunner().start(['yes'], { stdout: 'pipe' });
  await until(() => child.stdout.readableLength > 0);
  expect((await child.stop()).signal).toBe('SIGTERM');
});

test("a command that has a word like its keepers' name is stopped all the same", async () => {
  const { sleep, pids } = sleepersOf();
  const child = farRunner().start(['sh', '-c', `${sleep}; exit 0`, 'brood-command']);
  await until(() => pids().length === 1);
  expect((await child.stop()).signal).toBe('SIGTERM');
});

test('a signal may be given by its other name', async () => {
  const { sleep, pids } = sleepersOf();
  const child = farRunner().start(`trap 'exit 7' IO; ${sleep} & wait`, { killSignal: 'SIGPOLL' });
  await until(() => pids().length === 1);
  expect((await child.stop()).exitCode).toBe(7);
});

test('kill() sends one signal, and the command may go on', async () => {
  const line = "trap 'echo got' USR1; echo set; until read -r word; do :; done; echo $word";
  const child = farRunner().start(line, { capture: true, stdin: 'pipe' });
  await until(() => child.output.stdout === 'set\n');
  child.kill('SIGUSR1');
  await until(() => child.output.stdout.includes('got'));
  child.stdin.end('over\n');
  expect((await child.wait()).stdout).toBe('set\ngot\nover\n');
});

test.each([
  [{ killDaemons: false }, 1],
  [{ killTree: false }, 2],
])('%o spares what it does locally', async (options, spared) => {
  const { sleep, pids } = sleepersOf();
  const child = farRunner().start(`(setsid ${sleep} >/dev/null 2>&1 &); ${sleep} & exec ${sleep}`, options);
  await until(() => pids().length === 3);
  await child.stop();
  const left = pids();
  await Promise.all(left.map(killOwn));
  expect(left).toHaveLength(spared);
});

test('our death by SIGKILL stops running trees by their own rules, and spares what ended commands left', async () => {
  const [running, kept] = [sleepersOf(), sleepersOf()];
  const note = scratch()('note');
  const { child, ended } = startProgram(`${programWithFar()}
    await far.capture('setsid ${kept.sleep} >/dev/null 2>&1 &');
    far.start("trap '' TERM; ${family(running.sleep)}", { killGrace: 50 });
    far.start("trap 'echo hup > ${note}; exit' HUP; ${running.sleep} & wait", { killSignal: 'SIGHUP' });`);
  await until(() => running.pids().length === 5);
  child.kill('SIGKILL');
  await ended;
  await until(() => running.related().length === 0);
  const left = kept.pids();
  await Promise.all(left.map(killOwn));
  expect([left.length, readFileSync(note, 'utf8')]).toEqual([1, 'hup\n']);
});

test('silence ends the far tree, a clean exit then is no success, and the next command connects anew', async () => {
  const { sleep, pids, related } = sleepersOf();
  const woken = scratch()('woken');
  const { child, ended } = startProgram(`${programWithFar({ linkTimeout: 3000 })}
    const error = await far.capture("trap 'exit 0' TERM; ${sleep} & wait").catch((error) => error);
    console.log(error.code, error.mayHaveStarted);
    await far.run(['touch', '${woken}']);`);
  await until(() => pids().length === 1);
  child.kill('SIGSTOP');
  await until(() => related().length === 0);
  child.kill('SIGCONT');
  expect(await ended).toMatchObject({ stdout: 'BROOD_CONNECTION true\n', stderr: '' });
  expect(existsSync(woken)).toBe(true);
});
