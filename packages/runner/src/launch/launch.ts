import {
  blame,
  Execution,
  Files,
  type Job,
  OptionError,
  type Outcome,
  type Verdict,
} from '@brood/core/internal';
import { DEFAULT_DRAIN_TIMEOUT, type Pump, type Sink } from '@brood/pipe/internal';
import { showStages } from '../command/pipeline.ts';
import { Dialog } from '../input/dialog.ts';
import { feed } from '../input/feed.ts';
import type { Input } from '../input/source.ts';
import { Mailbox } from '../ipc/mailbox.ts';
import type { Passage, Setback } from '../options/place.ts';
import { type Call, checkCall, type Request } from '../options/request.ts';
import type { StreamName } from '../output/captured.ts';
import { echoCaptured } from '../output/echo.ts';
import { type Encoding, UTF8 } from '../output/encoding.ts';
import { IdleClock } from '../output/idle.ts';
import { textSink } from '../output/text-sink.ts';
import { PtySession } from '../pty/session.ts';
import { Readiness } from '../ready/readiness.ts';
import { Journal, type Journalling } from '../report/journal.ts';
import { type Evidence, IOFailure, judge, judgeSafely } from '../report/verdict.ts';
import type { RunResult } from '../result/result.ts';
import { Transforms } from '../transform/transforms.ts';
import { type Channel, planChannels, streamFromJavaScript } from './channel.ts';
import { planCall } from './plan-call.ts';

/**
 * The one path of every call: check it, wire its streams, have core execute it, and judge the outcome.
 * It throws only an OptionError. `handle` gives what a timeout step's function is called with.
 */
export function launch(call: Call, handle: (running: Launched) => unknown): Launched {
  try {
    return new Launched(checkCall(call), handle);
  } catch (error) {
    throw error instanceof OptionError ? blame(error, call.site) : error;
  }
}

/** A command of the runner's, from its start to its verdict. */
export class Launched {
  readonly request: Request;
  readonly job: Job;
  readonly command: string;
  readonly channels: Record<StreamName, Channel>;
  readonly execution: Execution;
  readonly pty: PtySession | undefined;
  /** Never rejects. */
  readonly verdict: Promise<Verdict<RunResult>>;
  readonly mailbox: Mailbox | undefined;
  readonly transforms: Transforms | undefined;
  readonly #journal: ReturnType<Journalling>;
  readonly #dialog: Dialog | undefined;
  readonly #idle: IdleClock | undefined;
  readonly #readiness: Readiness | undefined;
  readonly #pumps: Pump[];
  #ioFailure: IOFailure | undefined;
  #releaseInput: (() => Promise<void> | undefined) | undefined;
  #evidence: Evidence | undefined;

  constructor(
    request: Request,
    handle: (running: Launched) => unknown,
    journalling: Journalling = (command) => new Journal(request, command),
  ) {
    const { dialog, idleTimeout, ready, readyTimeout, ipc } = request.options;
    const files = new Files();
    const passage = request.place?.passageOf(request);
    this.request = request;
    this.#journal = journalling(() => this.command);
    this.#dialog = dialog && new Dialog(dialog);
    this.#idle = idleTimeout && idleTimeout !== Infinity ? new IdleClock(idleTimeout) : undefined;
    this.#readiness = ready === undefined ? undefined : new Readiness(ready, readyTimeout);
    this.mailbox = ipc ? new Mailbox(request) : undefined;
    this.transforms = request.commands.length < request.stages.length ? new Transforms(request) : undefined;
    this.pty = request.options.pty ? new PtySession(request, files) : undefined;
    this.channels = planChannels({
      request,
      files,
      watchers: (stream, encoding) => this.#watchers(stream, encoding),
      bystander: (stream, encoding) => this.#journal.sinkFor(stream, encoding),
      onFailure: (stream, { error, sink }) => this.#fail(new IOFailure(stream, error, sink?.label)),
    });
    this.#pumps = [this.channels.stdout.pump, this.channels.stderr.pump].filter((pump) => pump !== undefined);
    const { channels, transforms, mailbox, pty } = this;
    this.job = planCall(request, { files, channels, passage, transforms, mailbox, pty });
    this.command = showStages(request.stages, (_, index) => this.job.stages[index]?.shown as string);

    this.#readiness?.begin({
      command: this.command,
      job: this.job,
      isRunning: () => this.isRunning,
      stop: (cause) => this.execution.stop(cause),
    });
    try {
      this.execution = this.#execute(() => handle(this), passage);
    } catch (error) {
      this.#readiness?.cancel();
      this.pty?.end();
      throw error;
    }
    const followed = passage?.follow(this.execution, (error) => this.#fail(new IOFailure('stdin', error)));
    this.verdict = (followed ?? this.execution.outcome).then((outcome) => this.#conclude(outcome));
    for (const pump of this.#pumps) pump.watch();
    // After a failed start the input is untouched, so that another command can have it.
    if (this.execution.isUnderWay) this.#feed(this.#dialog?.answers() ?? request.options.input);
    this.#connect();
    this.#idle?.start(
      () => !this.isRunning || this.#pumps.some((pump) => pump.isBlocked),
      () => this.execution.stop({ kind: 'idle', after: idleTimeout as number }),
    );
  }

  get isRunning(): boolean {
    return this.execution.running || this.transforms?.isRunning === true;
  }

  /** Undefined until it has ended. */
  get evidence(): Evidence | undefined {
    return this.#evidence;
  }

  /** What the verdict would have been with an abort, for one that comes before the caller has taken all the output. */
  async verdictAfterAbort(): Promise<Verdict<RunResult>> {
    const verdict = await this.verdict;
    const cause = { kind: 'abort', reason: this.request.options.signal?.reason } as const;
    return verdict.thrown ? verdict : judge({ ...(this.#evidence as Evidence), cause }, this.request);
  }

  /** Resolves when the command is ready, and rejects once it has ended without that. */
  async ready(): Promise<RegExpExecArray | undefined> {
    const { request } = this;
    if (!this.#readiness)
      throw blame(
        new OptionError('ready() has nothing to wait for. Start the command with option ready'),
        request.site,
      );
    const failure = this.verdict.then(({ result }) => {
      throw (
        result.error ?? judge({ ...(this.#evidence as Evidence), mustBeReady: true }, request).result.error
      );
    });
    return Promise.race([this.#readiness.match, failure]);
  }

  #execute(child: () => unknown, passage: Passage | undefined): Execution {
    const { verb, options } = this.request;
    const { drainTimeout = DEFAULT_DRAIN_TIMEOUT } = options;
    const { transforms } = this;
    return new Execution(this.job, {
      child,
      mayStop: verb === 'start' || verb === 'lines' || this.#idle !== undefined || transforms !== undefined,
      refusal: this.#readiness?.refusal,
      starting: () => this.#journal.start(),
      drain: () =>
        transforms
          ? transforms.finish(drainTimeout).then(() => this.#drain(transforms.wasHeld ? 0 : drainTimeout))
          : this.#drain(drainTimeout),
      isOnlyHeld: () =>
        drainTimeout !== Infinity &&
        (transforms?.isRunning ? transforms.isOnlyHeld : this.#pumps.every((pump) => pump.hasDelivered)),
      stopping: (cause) => {
        transforms?.interrupt(cause);
        this.mailbox?.interrupt();
        this.#readiness?.interrupt();
        this.channels.stdout.lines?.interrupt();
      },
      cutShort: () => {
        transforms?.cut();
        for (const pump of this.#pumps) pump.cut();
      },
      tree: passage?.tree,
    });
  }

  #drain(drainTimeout: number): Promise<unknown> | undefined {
    const readiness = this.#readiness;
    // What a descendant prints from now on comes too late to make the command ready.
    if (readiness) void Promise.all(this.#pumps.map((pump) => pump.busy)).then(() => readiness.end());
    return allOf(this.#pumps.map((pump) => pump.finish(drainTimeout)));
  }

  #watchers(stream: StreamName, encoding: Encoding): Sink[] {
    const { onOutput, cleanup } = this.request.options;
    const dialog = this.#dialog;
    // A command that is to outlive us writes to no pipe of ours for the sake of a message alone.
    const readiness = cleanup !== false || this.#readiness?.seeksText ? this.#readiness : undefined;
    return [
      this.#idle,
      readiness?.sinkFor(stream, encoding.newDecoder()),
      onOutput && textSink('onOutput', encoding.newDecoder(), (text) => onOutput(stream, text)),
      dialog && textSink('the dialog', encoding.newDecoder(), (text) => dialog.hear(stream, text)),
    ].filter((sink) => sink !== undefined);
  }

  /** Sets to work the pipes that JavaScript or messages use. */
  #connect(): void {
    const { job, execution, command, request } = this;
    this.transforms?.begin({
      job,
      execution,
      pump: this.channels[streamFromJavaScript(request) ?? 'stdout'].pump,
      encoding: this.channels.stdout.encoding,
      feed: (input) => this.#feed(input),
      onFailure: (stage, error) => this.#fail(new IOFailure('stage', error, stage)),
    });
    this.mailbox?.begin({
      execution,
      command,
      onOverflow: (error) => this.#fail(new IOFailure('ipc', error)),
    });
  }

  #feed(given: Input | undefined): void {
    const stdin = this.transforms?.intake ?? this.execution.processes[0]?.writers[0]?.stream();
    const input = stdin && this.pty ? this.pty.begin(stdin, given) : given;
    if (input === undefined || !stdin) return;
    const onFailure = (error: unknown): void => this.#fail(new IOFailure('stdin', error));
    this.#releaseInput = feed(input, stdin, this.#journal.sinkFor('stdin', UTF8), onFailure);
  }

  #fail(failure: IOFailure): void {
    this.#ioFailure ??= failure;
    // A pipe can fail while the execution is still being made.
    queueMicrotask(() => this.execution.stop({ kind: 'error', error: this.#ioFailure }));
  }

  async #conclude(outcome: Outcome & { setback?: Setback }): Promise<Verdict<RunResult>> {
    this.#idle?.stop();
    const unready = this.#readiness && (await this.#readiness.end());
    const whole = this.transforms?.complete(this.job, outcome);
    const { results, cause = this.#readiness?.refusal } = whole ?? outcome;
    const closing = this.#releaseInput?.();
    this.pty?.end(outcome);
    if (closing) await closing;
    const { request } = this;
    const ioFailure = this.#ioFailure;
    // Being stopped on request is no reason to hide that output was lost.
    const isDecisive = ioFailure && (cause === undefined || cause.kind === 'stop');
    const evidence: Evidence = {
      results,
      cause: isDecisive ? { kind: 'error', error: ioFailure } : cause,
      ioFailure,
      setback: outcome.setback,
      command: this.command,
      captured: { stdout: this.channels.stdout.captured, stderr: this.channels.stderr.captured },
      pid: whole?.pid,
      outputHeld: this.transforms?.wasHeld || this.#pumps.some((pump) => pump.wasHeld),
      unanswered: cause ? [] : (this.#dialog?.left ?? []),
      unready,
    };
    this.#evidence = evidence;
    const judgement = judgeSafely(evidence, request);
    try {
      if (request.options.echo === 'onError' && !judgement.result.ok && cause?.kind !== 'stop')
        await this.#echo();
      this.#journal.end(judgement);
      if (request.options.onResult) await request.options.onResult(judgement.result);
      return judgement;
    } catch (error) {
      return { result: judgement.result, thrown: { error } };
    }
  }

  async #echo(): Promise<void> {
    for (const stream of ['stdout', 'stderr'] as const) {
      const { captured } = this.channels[stream];
      if (captured) await echoCaptured(stream, captured, this.request.secrets);
    }
  }
}

function allOf(waits: readonly (Promise<void> | undefined)[]): Promise<unknown> | undefined {
  return waits.some((wait) => wait !== undefined) ? Promise.all(waits) : undefined;
}
