import type { Logger, LoggerLike, LoggerRequest, LogLevel } from '../definition/surroundings.ts';
import { painter, type Style } from './paint.ts';

export const LEVELS: readonly LogLevel[] = ['debug', 'info', 'warn', 'error'];

const STYLES: Record<LogLevel, Style> = { debug: 'dim', info: 'cyan', warn: 'yellow', error: 'red' };

export function isLogged(level: LogLevel, baseLevel: LogLevel, verbosity: number): boolean {
  return LEVELS.indexOf(level) >= LEVELS.indexOf(baseLevel) - verbosity;
}

function eachLevel(make: (level: LogLevel) => Logger[LogLevel]): Logger {
  return { debug: make('debug'), info: make('info'), warn: make('warn'), error: make('error') };
}

export function standardLogger({ stderr, env }: LoggerRequest): Logger {
  return eachLevel((level) => (...parts) => {
    const label = painter(stderr, env)(`${level}:`, STYLES[level]);
    stderr.write(`${label} ${process.getBuiltinModule('node:util').format(...parts)}\n`);
  });
}

/** Filters in front of a logger, which is never changed, so runs of different verbosity can share it. */
export function filterLogger(target: () => LoggerLike, passes: (level: LogLevel) => boolean): Logger {
  let logger: LoggerLike | undefined;
  return eachLevel((level) => (...parts) => {
    if (!passes(level)) return;
    logger ??= target();
    logger[level](...(parts as never[]));
  });
}
