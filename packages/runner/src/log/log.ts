import { bounded, escapeControl, plainText, type Rule, refuse, showWord } from '@brood/core/internal';
import { hasMethod } from '@brood/pipe/internal';

export const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error'] as const;

/** A method of a logger. */
export type LogLevel = (typeof LOG_LEVELS)[number];

/** Such as `console` or a pino logger. Each call gets one line of text. */
export interface Logger extends Partial<Record<LogLevel, (message: string) => unknown>> {
  debug(message: string): unknown;
  info(message: string): unknown;
  /** If it is there and denies `'debug'`, input and output are not even decoded. */
  isLevelEnabled?(level: string): boolean;
}

/** How a command is to appear in a log. */
interface LogSettings {
  readonly logLevel?: LogLevel | false | undefined;
  readonly logCommand?: string | boolean | undefined;
  readonly name?: string | undefined;
}

/** A longer line is logged in parts, so that one that never ends is not kept. */
const LONGEST_LINE = 8192;

export const aLogger: Rule = (logger, name) => {
  if (!hasMethod(logger, 'info') || !hasMethod(logger, 'debug')) {
    refuse(name, 'an object with info and debug methods, such as console', logger);
  }
};

/** One command's lines in a log. */
export class Log {
  readonly #logger: Logger;
  readonly #level: LogLevel;
  readonly #prefix: string;
  readonly #title: string | undefined;
  readonly #secrets: readonly string[];
  readonly #unfinished = new Map<string, string>();

  constructor(
    logger: Logger,
    settings: LogSettings,
    secrets: readonly string[],
    id: number,
    command: string,
    host: string | undefined,
  ) {
    const { logLevel, logCommand = true, name } = settings;
    this.#logger = logger;
    this.#level = logLevel || 'info';
    this.#prefix = `[${name === undefined ? id : showWord(name)}${host === undefined ? '' : ` on ${host}`}]`;
    if (logCommand)
      this.#title = bounded(logCommand === true ? command : escapeControl(plainText(logCommand, secrets)));
    this.#secrets = secrets;
  }

  start(): void {
    this.#say(this.#level, this.#title === undefined ? 'started' : `$ ${this.#title}`);
  }

  text(stream: string, text: string): void {
    const lines = ((this.#unfinished.get(stream) ?? '') + text).split(/\r?\n/);
    const last = lines.pop() as string;
    this.#unfinished.set(stream, last.length < LONGEST_LINE ? last : '');
    if (last.length >= LONGEST_LINE) lines.push(last);
    for (const line of lines)
      this.#say('debug', `${stream}: ${escapeControl(plainText(line, this.#secrets), '\t')}`);
  }

  end(ending: string, elapsed: number): void {
    for (const [stream, rest] of this.#unfinished) if (rest !== '') this.text(stream, '\n');
    this.#say(this.#level, `${ending} (${Math.round(elapsed)} ms)`);
  }

  #say(level: LogLevel, message: string): void {
    this.#logger[level]?.(`${this.#prefix} ${message}`);
  }
}
