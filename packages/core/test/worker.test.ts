import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { isNative } from '../../../test-support/engine.ts';
import { until } from '../../../test-support/processes.ts';
import { runProgram, startProgram } from '../../../test-support/program.ts';
import { allPids } from '../../../test-support/sleepers.ts';
import { sleepers, statusOf } from './support/trees.ts';

/** A program that runs `main`, in which `start()` makes a Worker that runs `worker`. */
const withWorker = (worker: string, main: string) => `import { once } from 'node:events';
  import { isMainThread, parentPort, Worker } from 'node:worker_threads';
  const start = (options) => new Worker(new URL(import.meta.url), options);
  if (isMainThread) { ${main} } else {
    const { engineInfo, replaceProcess, spawn, spawnAndWait } = await import('@brood/core');
    ${worker}
  }`;

test("a Worker's commands get cwd, env, and the Worker's own process.env", async () => {
  const worker = `process.env.OWN = 'own';
    await spawnAndWait('echo $PWD $OWN $GIVEN $OPTION ' + engineInfo().name, { cwd: '/usr', env: { OPTION: 'option' } })`;
  const { stdout } = await runProgram(
    withWorker(worker, `start({ env: { ...process.env, GIVEN: 'given' } })`),
  );
  expect(stdout).toBe(`/usr own given option ${isNative ? 'native' : 'portable'}\n`);
});

test('a Worker cannot replace the process', async () => {
  const worker = `await replaceProcess('true').catch((error) => console.log(error.message))`;
  expect((await runProgram(withWorker(worker, 'start()'))).stdout).toContain(
    'cannot be called from a Worker',
  );
});

test.each([
  ['is terminated', 'worker.terminate()'],
  ['throws', `worker.postMessage('throw new Error()')`],
  ['calls process.exit', `worker.postMessage('process.exit()')`],
])(
  'a Worker that %s leaves no process or descriptor, and spares the commands of other threads',
  async (_, end) => {
    const [workers, mains] = [sleepers(), sleepers()];
    const worker = `spawn('(setsid ${workers.sleep} &); ${workers.sleep}', { stdin: 'pipe', stdout: 'pipe', fds: { 3: 'pipe' } });
    parentPort.on('message', eval);`;
    const main = `const { spawn } = await import('@brood/core');
    await spawn('true', { stdin: 'pipe' }).wait();
    spawn('exec ${mains.sleep}');
    const next = (word) => (console.log(word), once(process.stdin, 'data'));
    process.stdin.resume();
    await next('alone');
    const worker = start().on('error', () => {});
    await next('started');
    ${end};`;
    const { child, output, ended } = startProgram(withWorker(worker, main), { detached: true });
    const descriptors = () => readdirSync(`/proc/${child.pid}/fd`).length;
    const children = () =>
      allPids()
        .map(statusOf)
        .filter(({ parent }) => parent === child.pid);
    await until(() => output.stdout);
    const before = descriptors();
    child.stdin.write('\n');
    await workers.number(2);
    child.stdin.write('\n');
    await workers.number(0);
    await until(() => descriptors() <= before);
    // The main thread's command and guardian. Node never reaps the children of a Worker that has ended.
    await until(() => children().filter(({ state }) => isNative || state !== 'Z').length === 2);
    expect(mains.pids()).toHaveLength(1);
    child.kill();
    expect(await ended).toMatchObject({ signal: 'SIGTERM', stderr: '' });
  },
);

test('Workers can be terminated at any moment of their work', async () => {
  const worker = `const flood = spawn(['yes'], { stdout: 'pipe', stderr: 'ignore' }).stdout.resume();
    await once(flood, 'data');
    parentPort.postMessage('busy');
    for (;;) await spawn('echo x', { stdin: 'pipe', stdout: 'pipe', stderr: 'ignore', timeout: 2 }).wait();`;
  const main = `await Promise.all([0, 1].map(async (lane) => {
      for (let delay = lane; delay < 8; delay += 2) {
        const worker = start();
        await once(worker, 'message');
        await new Promise((resolve) => setTimeout(resolve, 3 * delay));
        await worker.terminate();
      }
    }));
    console.log('survived');`;
  expect(await runProgram(withWorker(worker, main))).toEqual({
    stdout: 'survived\n',
    stderr: '',
    exitCode: 0,
    signal: null,
  });
});
