import {
  blame,
  blaming,
  type Cause,
  interceptorForThread,
  SpawnError,
  verdictOf,
  warn,
} from '@brood/core/internal';
import type { Sink } from '@brood/pipe/internal';
import { type Call, checkCall, type Request } from '../options/request.ts';
import { Captured, type StreamName } from '../output/captured.ts';
import { type Encoding, encodingNamed, UTF8 } from '../output/encoding.ts';
import { Journal } from '../report/journal.ts';
import { type Evidence, type IOFailure, judgeSafely } from '../report/verdict.ts';
import type { RunResult } from '../result/result.ts';
import { type Answers, type PackedError, type Report, type Task, unpackError } from './protocol.ts';
import { sendable } from './sendable.ts';
import { lendOwnStreams } from './shared-streams.ts';
import { perform } from './thread.ts';

/**
 * The one path of a command, cut in two places. It is checked and judged here, so that defaults, errors and logs are
 * the caller's. All between happens in a thread, whose event loop turns while ours cannot.
 */
export function callSync(call: Call): RunResult {
  let command = '';
  const { request, journal, evidence } = blaming(call.site, () => {
    const checked = checkCall(call);
    const own = new Journal(checked, () => command);
    const start = (shown: string): void => {
      command = shown;
      own.start();
    };
    return { request: checked, journal: own, evidence: gather(checked, own, start) };
  });
  command = evidence.command;
  const judgement = judgeSafely(evidence, request);
  journal.end(judgement);
  verdictOf(request.options.onResult?.(judgement.result), 'Option onResult');
  if (judgement.thrown) throw judgement.thrown.error;
  return judgement.result;
}

function gather(request: Request, journal: Journal, start: (command: string) => void): Evidence {
  const { options } = request;
  const fakes = interceptorForThread(options);
  const answers: Answers = { start, warn, ...fakes?.answers };
  const heard: Task['journal'][number][] = journal.isHeard ? ['start'] : [];
  for (const stream of ['stdin', 'stdout', 'stderr'] as const) {
    const sink = journal.sinkFor(stream, stream === 'stdin' ? UTF8 : encodingOf(request, stream));
    if (!sink) continue;
    heard.push(stream);
    answers[stream] = (chunk?: Uint8Array) => void tell(sink, chunk);
  }
  const task: Task = {
    request: sendable(request, answers),
    env: environment(),
    journal: heard,
    fakes: fakes?.source,
    // A signal among the defaults cannot abort while we block, but it may have by now.
    isAborted: options.signal?.aborted === true,
  };
  const held: unknown[] = [];
  const giveBack = lendOwnStreams(request);
  try {
    return evidenceOf(perform(task, answers, held), request, held);
  } catch (error) {
    throw error instanceof SpawnError ? blame(error, request.site) : error;
  } finally {
    giveBack();
  }
}

function tell(sink: Sink, chunk: Uint8Array | undefined): unknown {
  return chunk ? sink.write(asBuffer(chunk)) : sink.finish?.();
}

function environment(): Record<string, string> {
  const { env } = process;
  const copy: Record<string, string> = {};
  // Spreading would take twice as long.
  for (const name of Object.getOwnPropertyNames(env)) {
    const value = env[name];
    if (value !== undefined) copy[name] = String(value);
  }
  return copy;
}

function evidenceOf(report: Report, request: Request, held: readonly unknown[]): Evidence {
  const { dialog = [], signal } = request.options;
  const capture = (stream: StreamName): Captured | undefined => {
    const bytes = report.captured[stream];
    return bytes && Captured.of(asBuffer(bytes), encodingOf(request, stream));
  };
  const { cause } = report as { cause?: { kind: Cause['kind']; error?: PackedError } };
  return {
    ...report,
    cause: (cause?.kind === 'abort'
      ? { kind: 'abort', reason: signal?.reason }
      : cause?.error
        ? { ...cause, error: unpackError(cause.error, held) }
        : cause) as Cause | undefined,
    ioFailure: report.ioFailure && (unpackError(report.ioFailure, held) as IOFailure),
    captured: { stdout: capture('stdout'), stderr: capture('stderr') },
    unanswered: dialog.slice(dialog.length - report.unanswered),
    unready: undefined,
  };
}

function encodingOf({ options }: Request, stream: StreamName): Encoding {
  return encodingNamed(options[`${stream}Encoding`] ?? options.encoding);
}

function asBuffer({ buffer, byteOffset, byteLength }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}
