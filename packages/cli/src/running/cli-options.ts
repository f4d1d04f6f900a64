import {
  checkOptions,
  either,
  FUNCTION,
  INTEGER,
  isRecord,
  listOf,
  oneOf,
  RECORD,
  type Rule,
  SWITCH,
  TEXT,
} from '../definition/shape.ts';
import { defaultMiddleware } from '../middleware/default-middleware.ts';
import type { Environment, Input, Output } from './context.ts';
import { type ErrorHandler, standardErrorHandler } from './contextual-error.ts';
import { LEVELS, type LoggerLike, type LoggerRequest, type LogLevel, standardLogger } from './logger.ts';
import type { Middleware } from './middleware.ts';
import type { Settings } from './program.ts';
import type { Frame } from './run.ts';

/** The settings of an executable. */
export interface CliOptions {
  /** Its name in help and messages. By default, that of the script. */
  readonly name?: string | undefined;
  /** Printed by `--version`, and checked by `requiresVersion`. */
  readonly version?: string | undefined;
  /** Outermost first. By default, `defaultMiddleware()`. */
  readonly middleware?: readonly Middleware[] | undefined;
  /** Characters that may stand between the words of a tool's name: `':'` allows `db:migrate`. */
  readonly extraDelimiters?: string | undefined;
  /** By default, `standardErrorHandler`. If it throws, `run` rejects. */
  readonly errorHandler?: ErrorHandler | undefined;
  /** Gets the entries that a run's verbosity allows. By default they go to the run's stderr. */
  readonly logger?: LoggerLike | undefined;
  /** Makes a logger for a run, in place of `logger`. */
  readonly loggerFactory?: ((request: LoggerRequest) => LoggerLike) | undefined;
  /** The lowest level that is logged at verbosity 0. By default, `'warn'`. */
  readonly baseLevel?: LogLevel | undefined;
  /** Modules that tool files can import without installing them, by name: `{ acme: await import('./api.js') }`. */
  readonly toolImports?: Readonly<Record<string, object>> | undefined;
}

/** How tools are added. */
export interface SourceOptions {
  /** Puts the source before those already added. */
  readonly highPriority?: boolean;
  readonly contextDirectory?: string;
  /** Where help says that these tools come from. */
  readonly sourceName?: string;
}

/** How a directory is searched for tools. */
export interface SearchOptions extends SourceOptions {
  /** What to look for in place of `.brood`: `'.acme'` finds `.acme.ts` and `.acme/`. */
  readonly baseName?: string;
}

/** What a run is handed. The defaults are the process's, or those of the tool whose `context.cli` is used. */
export interface RunOptions {
  /** The verbosity before any `-v` or `-q`. */
  readonly verbosity?: number | undefined;
  readonly stdin?: Input | undefined;
  readonly stdout?: Output | undefined;
  readonly stderr?: Output | undefined;
  /** Added to the environment; `undefined` unsets a variable. */
  readonly env?: Environment | undefined;
  readonly cwd?: string | undefined;
  /** Stops the run as SIGTERM would, or as the signal that a reason such as `{ signal: 'SIGINT' }` names. */
  readonly signal?: AbortSignal | undefined;
}

const having = (what: string, ...methods: string[]): Rule => [
  what,
  (value) => isRecord(value) && methods.every((name) => typeof value[name] === 'function'),
];

const MIDDLEWARE = either(having('', 'config'), having('', 'run'));
const OUTPUT = having('a writable stream', 'write');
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

export const RUN: Record<keyof RunOptions, Rule> = {
  verbosity: INTEGER,
  stdin: having('a readable stream', 'read'),
  stdout: OUTPUT,
  stderr: OUTPUT,
  env: RECORD,
  cwd: TEXT,
  signal: having('an AbortSignal', 'addEventListener'),
};

export function settingsFrom(options: CliOptions): Settings {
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
  };
}

/** The one place where a run's surroundings are read from `process`. */
export function frameFor(options: RunOptions, outer: Frame | undefined): Frame {
  const env = outer?.env ?? process.env;
  return {
    stdin: options.stdin ?? outer?.stdin,
    stdout: options.stdout ?? outer?.stdout ?? process.stdout,
    stderr: options.stderr ?? outer?.stderr ?? process.stderr,
    env: options.env ? { ...env, ...options.env } : env,
    cwd: process.getBuiltinModule('node:path').resolve(outer?.cwd ?? '', options.cwd ?? ''),
    verbosity: options.verbosity ?? outer?.verbosity ?? 0,
  };
}
