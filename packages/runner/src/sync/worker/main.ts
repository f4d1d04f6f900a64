// The program of the thread that runs synchronous calls. The build makes it a string.
import * as core from '@brood/core/internal';
import type { Sink } from '@brood/pipe/internal';
import { Launched } from '../../launch/launch.ts';
import type { StartOptions } from '../../options/options.ts';
import type { Request } from '../../options/request.ts';
import type { Captured } from '../../output/captured.ts';
import type { Journalling } from '../../report/journal.ts';
import type { Evidence } from '../../report/verdict.ts';
import { packError, type Report, type Stub, type Task } from '../protocol.ts';
import { ask, greeting, tell } from './caller.ts';
import { bypassMainThread, closeStreams, useEnvironment } from './surroundings.ts';

/** From this size on, captured output has memory of its own, which can move to the caller. */
const MOVABLE = 64 * 1024;

type FakeEngine = { interceptorFor(asking: typeof ask): Parameters<typeof core.intercept>[0] };

let fakeEngine: { readonly source: string; readonly module: FakeEngine } | undefined;

async function perform(task: Task): Promise<void> {
  useEnvironment(task.env);
  let launched: Launched;
  try {
    core.intercept(task.fakes === undefined ? undefined : loadFakes(task.fakes).interceptorFor(ask));
    launched = new Launched(requestOf(task), () => undefined, journalOf(task));
  } catch (error) {
    closeStreams();
    return tell({ kind: 'refusal', error: packError(error) });
  }
  await launched.verdict;
  closeStreams();
  const report = reportOf(launched.evidence as Evidence);
  const moved = Object.values(report.captured).flatMap((bytes) => bytes?.buffer ?? []);
  tell({ kind: 'report', report }, moved as ArrayBuffer[]);
}

function requestOf({ request, isAborted }: Task): Request {
  const made = new Map<string, unknown>();
  const revive = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(revive);
    const name = (value as Stub | undefined)?.$answer;
    if (name === undefined) return value;
    // The same destination for both streams must stay the same.
    if (!made.has(name)) made.set(name, (given: unknown) => ask(name, cloneable(given)));
    return made.get(name);
  };
  const { stdout, stderr, expectedExitCodes } = request.options;
  const options = {
    ...request.options,
    stdout: revive(stdout),
    stderr: revive(stderr),
    expectedExitCodes: revive(expectedExitCodes),
    signal: isAborted ? AbortSignal.abort() : undefined,
  };
  return { ...request, options: options as StartOptions, site: {} };
}

/** A view would be cloned with all the memory that it lies in. */
function cloneable(value: unknown): unknown {
  return Buffer.isBuffer(value) ? new Uint8Array(value) : value;
}

function journalOf({ journal: heard }: Task): Journalling {
  const sinkFor = (stream: Task['journal'][number]): Sink => ({
    label: 'the log',
    borrows: true,
    write: (chunk) => void ask(stream, cloneable(chunk)),
    finish: () => void ask(stream),
  });
  return (command) => ({
    start: () => void (heard.includes('start') && ask('start', command())),
    sinkFor: (stream) => (heard.includes(stream) ? sinkFor(stream) : undefined),
    end() {},
  });
}

function reportOf({
  results,
  cause,
  ioFailure,
  command,
  captured,
  outputHeld,
  unanswered,
}: Evidence): Report {
  const bytesOf = (stream: Captured | undefined): Uint8Array | undefined =>
    stream && (stream.bytes.length < MOVABLE ? new Uint8Array(stream.bytes) : stream.bytes);
  return {
    results,
    cause:
      cause?.kind === 'abort'
        ? { kind: 'abort' }
        : cause && { ...cause, ...('error' in cause && { error: packError(cause.error) }) },
    ioFailure: ioFailure && packError(ioFailure),
    command,
    captured: { stdout: bytesOf(captured.stdout), stderr: bytesOf(captured.stderr) },
    outputHeld,
    unanswered: unanswered.length,
  };
}

/** It gets our copy of core, whose errors it has to throw. */
function loadFakes(source: string): FakeEngine {
  if (fakeEngine?.source !== source) {
    const define = process.getBuiltinModule('node:vm').runInThisContext(`(${source})`);
    fakeEngine = { source, module: define((name: string) => process.getBuiltinModule(name) ?? core) };
  }
  return fakeEngine.module;
}

useEnvironment(greeting.env);
bypassMainThread();
try {
  core.ensureGuardian();
} catch {
  // The first command meets the same obstacle, and reports it.
}
process.getBuiltinModule('node:worker_threads').parentPort?.on('message', perform);
tell({ kind: 'ready' });
