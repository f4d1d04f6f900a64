import type { Defaults, Runner } from '@brood/runner';
import { mixin } from '../definition/mixin.ts';
import type { Mixin, Nothing } from '../definition/model.ts';
import type { ToolCall } from '../definition/settings.ts';
import { checkOptions, RECORD, SWITCH } from '../definition/shape.ts';
import type { Environment, Input, Output } from '../definition/surroundings.ts';

/** The runner's defaults, and what becomes of a failure. */
export interface ExecOptions extends Defaults {
  /** A failed command or tool that is not caught gives this tool its exit code, in place of 1. */
  readonly exitOnError?: boolean | undefined;
}

/** How to run another tool. What is left out is as for the calling tool. */
export interface ToolRunOptions {
  /** Runs it in a new process of this executable. Its needs are then met again. */
  readonly separate?: boolean | undefined;
  /** `false` gives a failure's exit code, where the default is a ToolError. */
  readonly throwOnError?: boolean | undefined;
  readonly stdin?: Input | undefined;
  /** Gets what the tool prints, through `console` too, and the output of its commands. */
  readonly stdout?: Output | undefined;
  readonly stderr?: Output | undefined;
  /** Added to the environment; `undefined` unsets a variable. */
  readonly env?: Environment | undefined;
  readonly cwd?: string | undefined;
  /** Stops that tool alone. */
  readonly signal?: AbortSignal | undefined;
}

/** The runner, tied to a tool's streams, environment, log and signal. */
export interface Exec<Throws extends boolean = true> extends Runner<Throws> {
  /** Runs another tool, and gives its exit code. Rejects unless it succeeds. */
  runTool(call: ToolCall, options?: ToolRunOptions): Promise<number>;
  /** Runs another tool, and gives its stdout. Rejects unless it succeeds. */
  captureTool(call: ToolCall, options?: Omit<ToolRunOptions, 'stdout'>): Promise<string>;
}

/**
 * Adds `exec` to the context. Commands are logged under `-v`, find programs in the project's `node_modules/.bin`,
 * and are stopped when the tool is stopped or ends.
 */
export function exec<Throws extends boolean = true>(
  options: ExecOptions & { readonly throwOnError?: Throws | undefined } = {},
): NoInfer<Mixin<Nothing, { exec: Exec<Throws> }>> {
  checkOptions('exec', { options }, { options: RECORD });
  const { exitOnError = false, ...defaults } = options;
  checkOptions('exec', { exitOnError }, { exitOnError: SWITCH });
  return mixin({
    async init(context) {
      const { createExec } = await import('./create-exec.ts');
      return { exec: (await createExec(context, defaults, exitOnError)) as Exec<Throws> };
    },
  });
}
