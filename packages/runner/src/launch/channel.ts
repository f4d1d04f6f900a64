import { type Files, isFileTarget, OptionError, RECEIVER, type SpawnOptions } from '@brood/core/internal';
import {
  DEFAULT_MAX_LINE_LENGTH,
  type Destination,
  type Failure,
  isFileHandle,
  Pump,
  type Sink,
  sinksOf,
} from '@brood/pipe/internal';
import type { Stage } from '../command/pipeline.ts';
import type { StartOptions } from '../options/options.ts';
import type { Request } from '../options/request.ts';
import type { StreamName } from '../output/captured.ts';
import { Captured, DEFAULT_MAX_BUFFER } from '../output/captured.ts';
import { echoSink } from '../output/echo.ts';
import { type Encoding, encodingNamed } from '../output/encoding.ts';
import { LineQueue } from '../output/line-queue.ts';
import { type Flow, PipedStream } from '../output/piped-stream.ts';

type Output = NonNullable<StartOptions['stdout']>;

/** What a command's channels have in common. */
export interface Surroundings {
  readonly request: Request;
  readonly files: Files;
  /** Sinks that need to see the stream, and so make it pass through Brood. */
  watchers(stream: StreamName, encoding: Encoding): Sink[];
  /** A sink that sees the stream if it passes through Brood anyway. */
  bystander(stream: StreamName, encoding: Encoding): Sink | undefined;
  onFailure(stream: StreamName, failure: Failure): void;
}

/** One output stream of a command: given straight to the child, or pumped to sinks. */
export class Channel implements Flow {
  readonly encoding: Encoding;
  /** The stream's option, for core. */
  readonly target: SpawnOptions['stdout'];
  readonly pump: Pump | undefined;
  readonly captured: Captured | undefined;
  readonly piped: PipedStream | undefined;
  readonly lines: LineQueue | undefined;
  /** The other stream could share its pipe with nothing lost. */
  readonly isShareable: boolean = false;
  /** Something makes text of it. */
  readonly isDecoded: boolean = false;
  #hasOneSink = false;

  constructor(stream: StreamName, output: Output | undefined, around: Surroundings) {
    const { options, captures, verb, secrets, place } = around.request;
    const encoding = encodingNamed(options[`${stream}Encoding`] ?? options.encoding);
    this.encoding = encoding;
    if (captures[stream]) this.captured = new Captured(encoding, options.maxBuffer ?? DEFAULT_MAX_BUFFER);
    if (verb === 'lines' && stream === 'stdout') {
      this.lines = new LineQueue(
        this,
        encoding,
        options.maxBuffer ?? DEFAULT_MAX_LINE_LENGTH,
        options.delimiter,
      );
    }
    const keeper = this.captured ?? this.lines;
    const chosen = output ?? (keeper || verb === 'start' ? 'ignore' : 'inherit');
    const watchers = around.watchers(stream, encoding);
    const isWatched = keeper !== undefined || watchers.length > 0 || Boolean(options.pty);
    const isOurs = stream === streamFromJavaScript(around.request);
    // A command on another machine cannot be handed a descriptor of ours.
    const isFar = place !== undefined && chosen !== 'ignore';
    this.target =
      chosen === 'merge' || chosen === 'close'
        ? chosen
        : isWatched || isOurs || isFar
          ? undefined
          : directTarget(chosen);
    if (this.target !== undefined) return;

    if (chosen === 'pipe') this.piped = new PipedStream(this, encoding);
    const destination = (chosen === 'inherit' ? stream : chosen) as Destination;
    const own: Sink[] = this.piped ? [this.piped] : sinksOf(destination, around.files, encoding.newDecoder);
    const echo = keeper && options.echo === 'always' ? echoSink(stream, encoding, secrets) : undefined;
    const bystander = around.bystander(stream, encoding);
    const sinks = [keeper, ...own, echo, ...watchers, bystander].filter((sink) => sink !== undefined);
    this.pump = new Pump(sinks, (failure) => around.onFailure(stream, failure));
    this.target = { [RECEIVER]: this.pump };
    const needsOwnPipe = isWatched || this.piped !== undefined || own.some((sink) => sink.keepsStreamsApart);
    this.isShareable = !needsOwnPipe && !isOurs && chosen !== 'inherit';
    this.isDecoded = needsOwnPipe || bystander !== undefined;
    this.#hasOneSink = !isWatched;
  }

  hold(holding: boolean): void {
    this.pump?.hold(holding);
  }

  abandon(): void {
    if (this.#hasOneSink) this.pump?.closeReaders();
    this.hold(false);
  }
}

/** The channels for stdout and stderr. */
export function planChannels(around: Surroundings): Record<StreamName, Channel> {
  const { options, given } = around.request;
  const stdout = new Channel('stdout', options.stdout, around);
  // One pipe for one destination keeps the order in which the child wrote.
  const shares = stdout.isShareable && options.stderr === options.stdout && options.argv0 === undefined;
  const stderr = new Channel(
    'stderr',
    options.mergeOutput || options.pty || shares ? 'merge' : options.stderr,
    around,
  );
  const encoding = (['encoding', 'stdoutEncoding', 'stderrEncoding'] as const).find((name) => given[name]);
  const mapsLines = (stage: Stage): boolean => 'shown' in stage && stage.shown === '<mapLines>';
  if (encoding && !stdout.isDecoded && !stderr.isDecoded && !around.request.stages.some(mapsLines)) {
    throw new OptionError(
      `Option ${encoding} says how output becomes text, but this call makes no text. Capture it, or use eachLine or onOutput`,
    );
  }
  return { stdout, stderr };
}

/** Where the output goes if the last stage is JavaScript, which can write only to a pump. */
export function streamFromJavaScript({ stages, options }: Request): StreamName | undefined {
  if (!('transform' in (stages.at(-1) as object))) return undefined;
  return options.stdout === 'merge' ? 'stderr' : 'stdout';
}

/** Undefined unless the child can write to it with no help. */
function directTarget(output: Output): SpawnOptions['stdout'] {
  if (output === 'stdout' || output === 'stderr') return output === 'stdout' ? 1 : 2;
  if (output === 'inherit' || output === 'ignore' || typeof output === 'number' || isFileTarget(output))
    return output;
  return isFileHandle(output) ? output.fd : undefined;
}
