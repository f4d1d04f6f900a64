export type Environment = Readonly<Record<string, string | undefined>>;

/** A stream to write to, which may be a terminal. */
export type Output = NodeJS.WritableStream & {
  readonly isTTY?: boolean | undefined;
  readonly columns?: number | undefined;
  readonly rows?: number | undefined;
};

/** A stream to read from, which may be a terminal. */
export type Input = NodeJS.ReadableStream & { readonly isTTY?: boolean | undefined };

export type LogLevel = 'debug' | 'info' | 'warn' | 'error';

/** The shape that `console` and pino share. */
export type Logger = { readonly [Level in LogLevel]: (...parts: unknown[]) => void };

/** Any logger with those four methods, whatever their overloads. */
export type LoggerLike = { readonly [Level in LogLevel]: (...parts: never[]) => unknown };

/** What a logger is made for. */
export interface LoggerRequest {
  readonly toolName: readonly string[];
  readonly verbosity: number;
  readonly stderr: Output;
  readonly env: Environment;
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
