import { callSite } from '@brood/core/internal';
import type { Defaults, StartOptions } from '../options/options.ts';
import type { Call } from '../options/request.ts';
import { shieldStreams } from '../options/streams.ts';
import type { CapturedOutput, RunResult } from '../result/result.ts';
import { callSync } from './call-sync.ts';

type Verb<Returned> = (command: unknown, options?: StartOptions) => Returned;

export interface SyncVerbs {
  readonly runSync: Verb<RunResult>;
  readonly runWithCaptureSync: Verb<RunResult>;
  readonly captureSync: Verb<string>;
}

/** `commandOf` makes the command from what the caller passes. */
export function syncVerbs(defaults: Defaults | undefined, commandOf: (given: unknown) => unknown): SyncVerbs {
  const call = (
    verb: Call['verb'] & ('run' | 'runWithCapture' | 'capture'),
    given: unknown,
    options: StartOptions | undefined,
  ): RunResult => {
    const site = callSite(verbs[`${verb}Sync`]);
    // A stream is refused, and must not end the process as well.
    shieldStreams(options)();
    return callSync({ verb, command: commandOf(given), options, defaults, site });
  };
  const verbs: SyncVerbs = {
    runSync: (command, options) => call('run', command, options),
    runWithCaptureSync: (command, options) => call('runWithCapture', command, options),
    captureSync: (command, options) =>
      (call('capture', command, options) as RunResult & CapturedOutput).stdout,
  };
  return verbs;
}
