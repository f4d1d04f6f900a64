import type { CallSite, Rules } from '@brood/core/internal';
import type { BackgroundHandle } from '../launch/background.ts';
import type { Defaults, StartOptions } from '../options/options.ts';

/** One use of `isolate`, not yet checked. */
export interface IsolateCall {
  readonly target: unknown;
  readonly options: unknown;
  /** The arguments as a message, or why they cannot be one. */
  readonly args: Buffer | string;
  readonly site: CallSite;
}

/**
 * The runner, with the call's defaults. The code that loads on first use is handed this and imports none of it:
 * whatever it imported would become an export of the package.
 */
export interface Host {
  readonly rules: Rules<Defaults>;
  withDefaults(options: StartOptions): StartOptions;
  start(
    command: readonly string[],
    options: StartOptions,
  ): { child: BackgroundHandle; secrets: readonly string[] };
}
