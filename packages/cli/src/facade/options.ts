import type { CliOptions } from '../definition/model.ts';
import {
  checkOptions,
  either,
  FUNCTION,
  listOf,
  oneOf,
  RECORD,
  type Rule,
  SWITCH,
  TEXT,
} from '../definition/shape.ts';
import { defaultMiddleware } from '../middleware/default-middleware.ts';
import { standardErrorHandler } from '../output/errors.ts';
import { LEVELS, standardLogger } from '../output/logger.ts';
import type { Settings } from '../running/invocation.ts';
import { having } from '../running/run-options.ts';

const MIDDLEWARE = either(having('', 'config'), having('', 'run'));
const PATH = either(TEXT, ['a URL', (value) => value instanceof URL]);

const CLI = {
  name: TEXT,
  version: TEXT,
  middleware: listOf('objects with "config" or "run", such as showHelp()', MIDDLEWARE),
  extraDelimiters: [
    'some of the characters : . /',
    (value) => typeof value === 'string' && /^[:./]*$/.test(value),
  ],
  errorHandler: FUNCTION,
  logger: having('an object with debug, info, warn and error methods', ...LEVELS),
  loggerFactory: FUNCTION,
  baseLevel: oneOf(...LEVELS),
  toolImports: RECORD,
} satisfies Record<keyof CliOptions, Rule>;

export const SOURCE = { highPriority: SWITCH, contextDirectory: TEXT, sourceName: TEXT };
export const SEARCH = { ...SOURCE, baseName: TEXT };
export const HIERARCHY = { ...SEARCH, start: PATH };
export const LIST = { recursive: SWITCH, all: SWITCH };

/** Checks a Cli's options, and fills in their defaults. */
export function settingsFrom(options: CliOptions, cliFor: Settings['cliFor']): Settings {
  checkOptions('Cli', options, CLI);
  const { logger, loggerFactory } = options;
  if (logger && loggerFactory) throw new TypeError('Cli: give "logger" or "loggerFactory", not both');
  return {
    name: options.name ?? process.getBuiltinModule('node:path').parse(process.argv[1] ?? 'cli').name,
    version: options.version,
    middleware: options.middleware ?? defaultMiddleware(),
    extraDelimiters: options.extraDelimiters ?? '',
    errorHandler: options.errorHandler ?? standardErrorHandler,
    loggerFactory: loggerFactory ?? (logger ? () => logger : standardLogger),
    baseLevel: options.baseLevel ?? 'warn',
    toolImports: options.toolImports ?? {},
    sources: [],
    memory: {},
    cliFor,
  };
}
