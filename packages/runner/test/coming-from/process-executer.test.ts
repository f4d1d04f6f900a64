import { readFileSync } from 'node:fs';
import { spawnAndWait } from '@brood/core';
import {
  capture,
  FailedError,
  MemorySink,
  MonitoredPipe,
  run,
  runWithCapture,
  SignaledError,
  TimeoutError,
} from '@brood/runner';
import { describe, expect, test } from 'vitest';
import { rejection } from '../../../../test-support/processes.ts';
import { scratch } from '../../../../test-support/scratch.ts';

// What users of the Ruby gem process_executer do, in Brood's spelling.

describe('spawn_and_wait', () => {
  test('resolves with the status, also after a timeout', async () => {
    expect(await spawnAndWait('true')).toMatchObject({ ok: true, timedOut: false });
    const result = await spawnAndWait('exec sleep 300', { timeout: 10, killSignal: 'SIGKILL' });
    expect(result).toMatchObject({ ok: false, timedOut: true, signal: 'SIGKILL', exitCode: null });
  });

  test('writes through a MonitoredPipe to memory and a file', async () => {
    const [memory, file] = [new MemorySink(), scratch()('copy')];
    const pipe = new MonitoredPipe([memory, { file }], { chunkSize: 100_000 });
    await pipe.write('ours, ');
    await spawnAndWait('echo theirs', { stdout: pipe });
    await pipe.close();
    expect([memory.text(), readFileSync(file, 'utf8')]).toEqual(['ours, theirs\n', 'ours, theirs\n']);
  });
});

describe('run and run_with_capture', () => {
  test('a string meets a shell, and an array does not', async () => {
    expect(await runWithCapture('echo `pwd`; echo $A >&2', { cwd: '/', env: { A: 'a' } })).toMatchObject({
      stdout: '/\n',
      stderr: 'a\n',
    });
    expect(await capture(['echo', '`pwd`'])).toBe('`pwd`\n');
  });

  test.each([
    ['sleep 300', { timeout: 10 }, TimeoutError],
    ['exit 1', {}, FailedError],
    ['kill -9 $$', {}, SignaledError],
  ])('%s raises an error that holds the result', async (command, options, type) => {
    const error = await rejection(run(command, options));
    expect([error.constructor, error.result.command]).toEqual([type, command]);
  });

  test('raise_errors: false', async () => {
    const result = await runWithCapture('echo why >&2; exit 1', { throwOnError: false });
    expect(result).toMatchObject({ ok: false, exitCode: 1, stdout: '', stderr: 'why\n' });
  });

  test('variables are added, unset, or all that there is', async () => {
    const env = { A: 'a', HOME: null };
    expect(await capture('echo "$A[$HOME]"', { env })).toBe('a[]\n');
    expect(await capture(['env'], { env, inheritEnv: false })).toBe('A=a\n');
  });

  test('merge_output, and one buffer for both streams', async () => {
    const [command, both] = ['echo o; echo e >&2', new MemorySink()];
    expect(await runWithCapture(command, { mergeOutput: true })).toMatchObject({
      stdout: 'o\ne\n',
      stderr: '',
    });
    await run(command, { stdout: both, stderr: both });
    expect(both.text()).toBe('o\ne\n');
  });

  test('destinations get the output as well as the capture', async () => {
    const [out, err, file] = [new MemorySink(), new MemorySink(), scratch()('out')];
    const result = await runWithCapture('echo o; echo e >&2', { stdout: [out, { file }], stderr: err });
    expect([result.stdout, out.text(), readFileSync(file, 'utf8'), result.stderr, err.text()].join('')).toBe(
      'o\no\no\ne\ne\n',
    );
  });

  test('an encoding for each stream, and valid_encoding?', async () => {
    const result = await runWithCapture("printf '\\377\\376' | tee err; cat err >&2", {
      cwd: scratch()(),
      stderrEncoding: 'binary',
    });
    expect(result).toMatchObject({
      stdoutValid: false,
      stdoutBytes: Buffer.of(255, 254),
      stderrValid: true,
      stderr: 'ÿþ',
    });
  });

  test('pgroup, umask and rlimit_nofile', async () => {
    const options = { processGroup: 'new', umask: 0o27, rlimits: { nofile: 50 } } as const;
    const { stdout, pid } = await runWithCapture("umask; ulimit -n; cut -d' ' -f5 /proc/$$/stat", options);
    expect(stdout).toBe(`0027\n50\n${pid}\n`);
  });
});
