import { spawn as nodeSpawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { OptionError, spawn, spawnAndWait } from '@brood/core';
import { MemorySink, MonitoredPipe, ProcessIOError } from '@brood/pipe';
import { expect, test } from 'vitest';
import { isNative } from '../../../test-support/engine.ts';
import { killOwn, until } from '../../../test-support/processes.ts';
import { runProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';

test('goes from open through closing to closed, and may be closed twice', async () => {
  const sink = new MemorySink();
  const pipe = new MonitoredPipe(sink);
  await pipe.write('a');
  await spawnAndWait('printf b', { stdout: pipe });
  await pipe.write(Buffer.from('c'));
  const states = [pipe.state];
  const closing = pipe.close();
  states.push(pipe.state);
  await Promise.all([closing, pipe.close()]);
  expect([...states, pipe.state, pipe.error]).toEqual(['open', 'closing', 'closed', undefined]);
  expect(sink.text()).toBe('abc');
  expect(() => pipe.write('d')).toThrow(ProcessIOError);
  expect(() => spawn('true', { stdout: pipe })).toThrow('stdout is a MonitoredPipe that has been closed');
});

test('close() waits for a command that is still writing, and for a slow destination', async () => {
  const sink = new MemorySink();
  const pipe = new MonitoredPipe((bytes) => setTimeout(20).then(() => sink.write(bytes)), {
    drainTimeout: 0,
  });
  spawn('sleep 0.1; head -c 300000 /dev/zero', { stdout: pipe });
  await pipe.close();
  expect(sink.bytes.length).toBe(300_000);
});

test('close() gives up on a descendant that holds the pipe', async () => {
  const sink = new MemorySink();
  const pipe = new MonitoredPipe(sink, { drainTimeout: 20 });
  await spawnAndWait('sleep 300 & echo $!', { stdout: pipe });
  await pipe.close();
  expect(sink.text()).toMatch(/^\d+\n$/);
  await killOwn(Number(sink.text()));
});

test('several children share one', async () => {
  const sink = new MemorySink();
  const pipe = new MonitoredPipe(sink);
  await Promise.all([1, 2, 3].map((number) => spawnAndWait(['echo', number], { stdout: pipe })));
  await pipe.close();
  expect(sink.text().split('\n').sort()).toEqual(['', '1', '2', '3']);
});

test('one for both streams keeps the order of the writes', async () => {
  const sink = new MemorySink();
  const pipe = new MonitoredPipe(sink);
  await spawnAndWait('for i in $(seq 200); do echo o; echo e >&2; done', { stdout: pipe, stderr: pipe });
  await pipe.close();
  expect(sink.text()).toBe('o\ne\n'.repeat(200));
});

test('no chunk is larger than chunkSize', async () => {
  const chunks = [];
  const pipe = new MonitoredPipe((bytes) => chunks.push(String(bytes)), { chunkSize: 3 });
  await spawnAndWait('printf abcdefgh', { stdout: pipe });
  await pipe.close();
  expect(chunks).toEqual(['abc', 'def', 'gh']);
});

test('a destination that waits holds the child back', async () => {
  const path = scratch();
  const gate = new EventEmitter();
  const opened = once(gate, 'open');
  let received = 0;
  const pipe = new MonitoredPipe((bytes) => {
    received += bytes.length;
    return opened;
  });
  const child = spawn('head -c 10000000 /dev/zero; touch done', { stdout: pipe, cwd: path() });
  await until(() => received);
  expect(await child.wait({ timeout: 200 })).toBeUndefined();
  expect(existsSync(path('done'))).toBe(false);
  gate.emit('open');
  await pipe.close();
  expect(received).toBe(10_000_000);
});

test.each([
  ['throws', (error) => () => AbortSignal.abort(error).throwIfAborted()],
  ['rejects', (error) => () => Promise.reject(error)],
])('a destination that %s closes the pipe, is kept in error, and blocks no child', async (_, failing) => {
  const error = new Error('no room');
  const pipe = new MonitoredPipe(failing(error));
  const result = await spawnAndWait(['yes'], { stdout: pipe, stderr: 'ignore' });
  await pipe.close();
  expect([result.ok, pipe.state, pipe.error]).toEqual([false, 'closed', error]);
  expect(() => pipe.write('more')).toThrow('its destination failed: no room');
});

test("its fd works with Node's own spawn, on the native engine", async () => {
  const sink = new MemorySink();
  const pipe = new MonitoredPipe(sink);
  if (isNative) await once(nodeSpawn('seq', ['50000'], { stdio: ['ignore', pipe.fd, 'inherit'] }), 'exit');
  else expect(() => pipe.fd).toThrow('native engine only');
  await pipe.close();
  expect(sink.text().endsWith('49999\n50000\n')).toBe(isNative);
});

test('one that is never closed does not keep the process alive', async () => {
  const program = `import { engineInfo, spawnAndWait } from '@brood/core';
    import { MonitoredPipe } from '@brood/pipe';
    const pipe = new MonitoredPipe('stdout');
    if (engineInfo().name === 'native') pipe.fd;
    await spawnAndWait('echo hi', { stdout: pipe });`;
  expect(await runProgram(program)).toMatchObject({ stdout: 'hi\n', exitCode: 0 });
});

test('no file is emptied if a later branch is wrong, or cannot be opened', () => {
  const path = scratch({ kept: 'old' });
  const kept = { file: path('kept') };
  expect(() => new MonitoredPipe([kept, 'stdot'])).toThrow("Did you mean 'stdout'?");
  expect(() => new MonitoredPipe(kept, { chunkSize: 0 })).toThrow(OptionError);
  expect(() => new MonitoredPipe([kept, { file: path('no/folder') }])).toThrow(/no\/folder cannot be opened/);
  expect(readFileSync(path('kept'), 'utf8')).toBe('old');
});

test('close() gives up on a destination that never answers, once its command was stopped', async () => {
  const controller = new AbortController();
  const pipe = new MonitoredPipe(() => new Promise(() => controller.abort()));
  await spawnAndWait(['yes'], { stdout: pipe, stderr: 'ignore', signal: controller.signal });
  await pipe.close();
  expect([pipe.state, String(pipe.error)]).toEqual(['closed', expect.stringContaining('had been stopped')]);
});
