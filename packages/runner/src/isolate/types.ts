import type { SpawnOptions } from '@brood/core';
import type { RunOptions } from '../options/options.ts';

/** A function that a module exports. */
export interface ModuleTarget {
  /** What `import()` would take in the calling file, or an absolute path. */
  readonly module: string | URL;
  /** Default: `'default'`. */
  readonly export?: string | undefined;
}

/** How to run the process of an isolated function. Its stdin is empty, and its output goes to ours. */
export interface IsolateOptions
  extends Omit<RunOptions, 'throwOnError' | 'expectedExitCodes' | 'pipefail' | 'shell' | 'fds'> {
  /** Flags for Node, after those of this process that decide how code loads: `['--max-old-space-size=256']`. */
  readonly nodeOptions?: readonly string[] | undefined;
  /** Descriptors from 4 up. 3 carries the arguments and the value. */
  readonly fds?: (SpawnOptions['fds'] & { readonly 3?: never }) | undefined;
}

/** How an isolated call ended. `error` is what `isolate` would have thrown. */
export type IsolateResult<Value> =
  | { readonly ok: true; readonly value: Value; readonly error: undefined; readonly timedOut: false }
  | { readonly ok: false; readonly value: undefined; readonly error: unknown; readonly timedOut: boolean };

/** The options, which must have `args` if the function needs any. */
type OptionsFor<Args extends readonly unknown[]> = [] extends Args
  ? [options?: IsolateOptions & { readonly args?: Readonly<Args> | undefined }]
  : [options: IsolateOptions & { readonly args: Readonly<Args> }];

/** The ways to call a function in a process of its own. */
export interface Isolating {
  /**
   * Calls a function in a separate Node process, and returns its value or throws its error. Only the function's
   * source goes there, so it can use nothing from outside itself: pass values in `args`.
   */
  isolate<Args extends unknown[], Value>(
    target: (...args: Args) => Value,
    ...options: OptionsFor<Args>
  ): Promise<Awaited<Value>>;
  /** Calls a module's export in a separate Node process. Name its type to have it checked: `isolate<typeof parse>`. */
  isolate<Exported extends (...args: never[]) => unknown = (...args: unknown[]) => unknown>(
    target: ModuleTarget,
    ...options: OptionsFor<Parameters<Exported>>
  ): Promise<Awaited<ReturnType<Exported>>>;
  /** Like `isolate`, but a failure is a result. OptionError and ProcessIOError throw anyway. */
  isolateResult<Args extends unknown[], Value>(
    target: (...args: Args) => Value,
    ...options: OptionsFor<Args>
  ): Promise<IsolateResult<Awaited<Value>>>;
  /** Like `isolate`, but a failure is a result. OptionError and ProcessIOError throw anyway. */
  isolateResult<Exported extends (...args: never[]) => unknown = (...args: unknown[]) => unknown>(
    target: ModuleTarget,
    ...options: OptionsFor<Parameters<Exported>>
  ): Promise<IsolateResult<Awaited<ReturnType<Exported>>>>;
}
