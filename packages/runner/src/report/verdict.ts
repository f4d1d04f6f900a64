import {
  blame,
  type Cause,
  describe,
  escapeControl,
  mask,
  type Outcome,
  plainText,
  type Result,
  reasonOf,
  subject,
  type Verdict,
} from '@brood/core/internal';
import { OutputLimitError, ProcessIOError } from '@brood/pipe/internal';
import type { DialogStep } from '../input/dialog.ts';
import type { Setback } from '../options/place.ts';
import type { Request } from '../options/request.ts';
import type { Captured, StreamName } from '../output/captured.ts';
import type { Unready } from '../ready/vigil.ts';
import {
  AbortError,
  FailedError,
  SignaledError,
  TimeoutError,
  UnprocessedInputError,
} from '../result/errors.ts';
import { complete, type RunResult } from '../result/result.ts';
import { excerptOf } from './excerpt.ts';
import { decidingStage, endingInWords, expectationInWords, isExpected, statusOf } from './status.ts';

/** Input that could not be read, or output that could not be delivered. */
export class IOFailure {
  readonly stream: StreamName | 'stdin' | 'stage' | 'ipc';
  readonly error: unknown;
  /** The destination or the stage, in words. Undefined if reading failed. */
  readonly label: string | undefined;

  constructor(stream: IOFailure['stream'], error: unknown, label?: string) {
    this.stream = stream;
    this.error = error;
    this.label = label;
  }
}

/** All that is known of a command once it has ended. */
export interface Evidence extends Outcome {
  readonly command: string;
  readonly captured: Readonly<Record<StreamName, Captured | undefined>>;
  /** It may have come after the cause. */
  readonly ioFailure: IOFailure | undefined;
  readonly setback?: Setback | undefined;
  readonly outputHeld: boolean;
  readonly unanswered: readonly DialogStep[];
  /** That of the whole, if it is not the last stage's. */
  readonly pid?: number | undefined;
  readonly unready: Unready | undefined;
  /** To whoever awaits `ready()`, any ending that comes first is a failure. */
  readonly mustBeReady?: boolean;
}

/** `status` is the result without any output, and `ending` says how it ended. */
export interface Judgement extends Verdict<RunResult> {
  readonly status: Result;
  readonly ending: string;
}

/** Like `judge`, but what the caller's `expectedExitCodes` throws becomes the verdict. */
export function judgeSafely(evidence: Evidence, request: Request): Judgement {
  try {
    return judge(evidence, request);
  } catch (error) {
    const options = { ...request.options, expectedExitCodes: undefined };
    return judge({ ...evidence, cause: { kind: 'error', error } }, { ...request, options });
  }
}

/** Makes the result, and decides which error it is, if any. */
export function judge(evidence: Evidence, request: Request): Judgement {
  const { results, cause, captured, outputHeld } = evidence;
  const { options, secrets, site } = request;
  const index = decidingStage(evidence, options);
  const whole = statusOf(results, results[index] as Result, evidence.command);
  const own = evidence.pid === undefined ? whole : { ...whole, pid: evidence.pid };
  const isAsExpected =
    (cause === undefined || cause.kind === 'stop') && !evidence.setback && isExpected(own, options);
  const succeeded = isAsExpected && !evidence.mustBeReady;
  let ending = evidence.setback?.ending ?? endingInWords(own, cause, isAsExpected);
  if (!isAsExpected && !cause) {
    if (results.length > 1 && own.exitCode !== 0) ending += ` in stage ${index + 1} of ${results.length}`;
    ending += expectationInWords(own, options);
  }
  if (evidence.unready && !succeeded && own.pid !== undefined)
    ending += ` before it was ready, while waiting for ${evidence.unready.awaited}`;

  const error =
    succeeded && evidence.unanswered.length === 0 ? undefined : errorOf(evidence, own, ending, request);
  const status = { ...own, ok: error === undefined };
  const result = complete(
    { ...status, error, outputHeld } as RunResult,
    { captured, secrets },
    results,
    request.isPipeline,
  );
  if (error === undefined) return { result, status, ending };

  const isForeign = cause?.kind === 'error' && error === cause.error;
  if (!isForeign)
    Object.defineProperty(blame(error as Error, site), 'result', { value: result, configurable: true });
  const throws = options.throwOnError !== false || isForeign || error instanceof ProcessIOError;
  return throws ? { result, status, ending, thrown: { error } } : { result, status, ending };
}

function errorOf(evidence: Evidence, status: Result, ending: string, request: Request): unknown {
  const { cause, unanswered, ioFailure } = evidence;
  const loss =
    ioFailure?.label === undefined || ioFailure.stream === 'stage'
      ? ''
      : `, and part of its ${ioFailure.stream} never reached ${ioFailure.label}`;
  const message = (what: string): string => messageOf(what, evidence, request);
  if (evidence.setback && cause?.kind !== 'error') return evidence.setback.error(message(ending));
  switch (cause?.kind) {
    case 'spawn':
      return cause.error;
    case 'error':
      return cause.error instanceof IOFailure
        ? ioErrorOf(cause.error, message, request.secrets)
        : foreign(cause);
    case 'timeout':
    case 'idle':
      return new TimeoutError(message(ending + loss));
    case 'abort':
      return new AbortError(message(ending + loss), { cause: cause.reason });
  }
  if (status.signal) return new SignaledError(message(ending));
  if (unanswered.length === 0) return new FailedError(message(ending));
  const steps = unanswered.length === 1 ? '1 step' : `${unanswered.length} steps`;
  const prompt = describe(unanswered[0]?.expect);
  return new UnprocessedInputError(
    message(`${ending} with ${steps} of its dialog left: it never printed ${prompt}`),
  );
}

/** What the caller's own function threw, which goes back to the caller as it is. */
function foreign(cause: Cause & { kind: 'error' }): unknown {
  return cause.error ?? new Error(`A function in the options threw ${cause.error}`);
}

function ioErrorOf(
  { stream, error, label }: IOFailure,
  message: (what: string) => string,
  secrets: readonly string[],
): ProcessIOError {
  if (error instanceof OutputLimitError) {
    const excess = { ipc: 'sent too much', stage: `gave ${label} too much` }[stream as string];
    return new OutputLimitError(message(`${excess ?? `printed too much to ${stream}`}. ${error.message}`));
  }
  // A destination's error may quote the output, and is printed with ours.
  for (const key of error instanceof Error && secrets.length > 0 ? ['stack', 'message'] : []) {
    Reflect.set(error as Error, key, mask(String(Reflect.get(error as Error, key)), secrets));
  }
  const what = stream === 'stdin' ? 'input' : stream;
  const action = label === undefined ? 'read' : `written to ${label}`;
  const mishap = stream === 'stage' ? `${label} threw` : `its ${what} could not be ${action}`;
  return new ProcessIOError(message(`failed, because ${mishap}: ${reasonOf(error)}`), { cause: error });
}

/** What happened, what ran, and what it printed. */
function messageOf(
  what: string,
  { command, captured, unready }: Evidence,
  { options, secrets, place }: Request,
): string {
  const parts = [
    `${subject(options.name, place?.host)} ${escapeControl(plainText(what, secrets))}`,
    `$ ${command}`,
  ];
  for (const stream of options.outputInError === false ? [] : (['stdout', 'stderr'] as const)) {
    const excerpt = captured[stream] ? excerptOf(captured[stream], secrets) : unready?.output[stream];
    if (excerpt) parts.push(`${stream}:`, excerpt);
  }
  return parts.join('\n');
}
