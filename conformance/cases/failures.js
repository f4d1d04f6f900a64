import { deepEqual, equal, match, ok } from 'node:assert/strict';
import { join } from 'node:path';
import { replaceProcess, spawnAndWait } from '@brood/core';
import {
  capture,
  FailedError,
  isolate,
  lines,
  ProcessIOError,
  run,
  runWithCapture,
  SignaledError,
  SpawnError,
  secret,
  start,
} from '@brood/runner';
import { rejection } from '../support/rejection.js';

export default {
  async 'an exit code is an error that has the output'({ script }) {
    const error = await rejection(FailedError, () =>
      capture(script(`console.error('why'); process.exit(7)`)),
    );
    deepEqual([error.code, error.result.exitCode, error.result.stderr], ['BROOD_FAILED', 7, 'why\n']);
    match(error.message, /why/);
  },

  async 'an exit code may be expected, or returned'({ script }) {
    const command = script('process.exit(1)');
    ok((await run(command, { expectedExitCodes: [1] })).ok);
    ok((await run(command, { throwOnError: false })).error instanceof FailedError);
  },

  async 'a missing program is named'() {
    const error = await rejection(SpawnError, () => capture(['brood-no-such-program']));
    equal(error.cause.code, 'ENOENT');
    match(error.message, /brood-no-such-program/);
    equal((await run(['brood-no-such-program'], { throwOnError: false })).effectiveCode, 127);
  },

  async 'a missing directory is not taken for a missing program'({ script, folder }) {
    const error = await rejection(SpawnError, () => capture(script(''), { cwd: join(folder, 'nowhere') }));
    equal(error.cause.code, 'ENOENT');
    match(error.message, /directory.*nowhere|nowhere.*directory/);
  },

  async 'a directory cannot be run'({ folder }) {
    await rejection(SpawnError, () => capture([folder]));
  },

  async 'death by a signal is told apart'({ script, differs }) {
    const die = () => run(script(`process.kill(process.pid, 'SIGKILL'); setInterval(() => {}, 1000)`));
    if (differs('no-signals')) equal((await rejection(FailedError, die)).result.exitCode, 1);
    else equal((await rejection(SignaledError, die)).result.signal, 'SIGKILL');
  },

  async 'a destination that throws stops the command'({ script }) {
    const cause = new Error('full');
    const stdout = () => Promise.reject(cause);
    const endless = script(`console.log('x'); setInterval(() => {}, 1000)`);
    equal((await rejection(ProcessIOError, () => run(endless, { stdout }))).cause, cause);
  },

  async 'a secret is masked'({ script }) {
    const command = script('console.error(process.argv[2]); process.exit(1)', secret('hunter2'));
    const { message } = await rejection(FailedError, () => capture(command));
    ok(!message.includes('hunter2'), message);
  },

  async "an error's stack shows the call"() {
    const absent = ['brood-no-such-program'];
    const calls = [
      [run, absent],
      [runWithCapture, absent],
      [capture, absent],
      [(command) => start(command).wait(), absent],
      [(command) => lines(command).next(), absent],
      [spawnAndWait, absent],
      [replaceProcess, absent],
      [isolate, 'no function'],
    ];
    for (const [verb, given] of calls)
      match(await verb(given).catch(({ stack }) => stack), /failures\.js:\d+/);
  },
};
