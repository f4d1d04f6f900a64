import type { Channel } from 'node:diagnostics_channel';
import type { Sink } from '@brood/pipe/internal';
import type { RunEvent } from '../log/events.ts';
import { Log, type Logger } from '../log/log.ts';
import type { Request } from '../options/request.ts';
import type { StreamName } from '../output/captured.ts';
import type { Encoding } from '../output/encoding.ts';
import { masking, textSink } from '../output/text-sink.ts';
import type { Judgement } from './verdict.ts';

const util = process.getBuiltinModule('node:util');

let lastId = 0;
let shared: { start: Channel; end: Channel; debug: Logger | undefined } | undefined;

/** Makes a command's journal. `command` is not called before the command is planned. */
export type Journalling = (command: () => string) => Pick<Journal, 'start' | 'sinkFor' | 'end'>;

/** Tells of one command: the logger, the recorder, `NODE_DEBUG=brood` and the diagnostics channels. */
export class Journal {
  readonly #id = ++lastId;
  readonly #request: Request;
  readonly #logs: Log[] = [];
  readonly #command: () => string;
  #started = false;

  /** `command` is not called before the command is planned. */
  constructor(request: Request, command: () => string) {
    this.#request = request;
    this.#command = command;
  }

  /** Whether anyone would learn of the start. */
  get isHeard(): boolean {
    shared ??= connect();
    const { logger, recorder } = this.#request.options;
    return Boolean(logger || recorder || shared.debug || shared.start.hasSubscribers);
  }

  /** Does nothing the second time. */
  start(): void {
    if (this.#started) return;
    this.#started = true;
    shared ??= connect();
    const { options, secrets, place } = this.#request;
    for (const logger of [options.logLevel !== false && options.logger, shared.debug]) {
      if (logger) this.#logs.push(new Log(logger, options, secrets, this.#id, this.#command(), place?.host));
    }
    for (const log of this.#logs) log.start();
    this.#publish(shared.start, { type: 'start' });
  }

  /** Undefined if nobody wants the stream's text. */
  sinkFor(stream: StreamName | 'stdin', encoding: Encoding): Sink | undefined {
    const { options, secrets } = this.#request;
    const isLogged =
      options.logger && options.logLevel !== false && (options.logger.isLevelEnabled?.('debug') ?? true);
    if (!isLogged && !options.recorder) return undefined;
    return textSink('the log', masking(encoding.newDecoder(), secrets), (text) => {
      if (isLogged) this.#logs[0]?.text(stream, text);
      this.#publish(
        undefined,
        stream === 'stdin' ? { type: 'input', text } : { type: 'output', stream, text },
      );
    });
  }

  end({ status, ending, result }: Judgement): void {
    this.start();
    for (const log of this.#logs) log.end(ending, status.elapsed);
    this.#publish(shared?.end, { type: 'end', result: status, error: result.error });
  }

  #publish(channel: Channel | undefined, details: object): void {
    const { recorder, name } = this.#request.options;
    if (!recorder && !channel?.hasSubscribers) return;
    const { place } = this.#request;
    const event = {
      ...details,
      id: this.#id,
      command: this.#command(),
      name,
      ...(place && { host: place.host }),
    } as RunEvent;
    channel?.publish(event);
    recorder?.(event);
  }
}

function connect(): NonNullable<typeof shared> {
  const { channel } = process.getBuiltinModule('node:diagnostics_channel');
  const debuglog = util.debuglog('brood');
  const say = (line: string): void => debuglog('%s', line);
  const debug = debuglog.enabled ? { trace: say, debug: say, info: say, warn: say, error: say } : undefined;
  return { start: channel('brood:start'), end: channel('brood:end'), debug };
}
