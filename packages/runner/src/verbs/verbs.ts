import { type BackgroundHandle, handleOf } from '../launch/background.ts';
import { type Launched, launch } from '../launch/launch.ts';
import { LineIterator } from '../launch/line-iterator.ts';
import type { AnyOptions, Defaults } from '../options/options.ts';
import type { Call } from '../options/request.ts';
import { shieldStreams } from '../options/streams.ts';
import type { CapturedOutput, RunResult } from '../result/result.ts';
import { type SyncVerbs, syncVerbs } from '../sync/verbs.ts';
import { LateSite } from './late-site.ts';

type Verb<Returned> = (command: unknown, options?: AnyOptions) => Returned;

/** The ways to run a command, loosely typed. `Runner` and `BoundCommand` are their public types. */
export interface Verbs extends SyncVerbs {
  readonly run: Verb<Promise<RunResult>>;
  readonly runWithCapture: Verb<Promise<RunResult>>;
  readonly capture: Verb<Promise<string>>;
  readonly lines: Verb<AsyncIterableIterator<string>>;
  readonly start: Verb<BackgroundHandle>;
}

/** `commandOf` makes the command from what the caller passes. The functions need no `this`. */
export function verbsOf(
  defaults: Defaults | undefined,
  commandOf = (given: unknown): unknown => given,
): Verbs {
  const prepare = (verb: Call['verb'], given: unknown, options: AnyOptions | undefined): (() => Launched) => {
    const site = new LateSite(verbs[verb]);
    if (verb === 'lines') site.record();
    const letGo = shieldStreams(options);
    return () => {
      try {
        const launched = launch({ verb, command: commandOf(given), options, defaults, site }, handleOf);
        site.record();
        void launched.verdict.then(letGo);
        return launched;
      } catch (error) {
        letGo();
        throw error;
      }
    };
  };
  const verbs: Verbs = {
    run: (command, options) => settle(begin(prepare('run', command, options))),
    runWithCapture: (command, options) => settle(begin(prepare('runWithCapture', command, options))),
    capture: (command, options) =>
      settle(begin(prepare('capture', command, options))).then(
        (result) => (result as RunResult & CapturedOutput).stdout,
      ),
    lines: (command, options) => new LineIterator(prepare('lines', command, options), options?.delimiter),
    start: (command, options) => handleOf(prepare('start', command, options)()),
    ...syncVerbs(defaults, commandOf),
  };
  return verbs;
}

/** Apart from `settle`, so that no verb launches in a tail call: Bun would drop the frame that marks the call's site. */
function begin(start: () => Launched): Launched['verdict'] {
  try {
    const { execution, verdict } = start();
    execution.keepAlive(true);
    return verdict;
  } catch (error) {
    return Promise.reject(error);
  }
}

async function settle(verdict: Launched['verdict']): Promise<RunResult> {
  const { result, thrown } = await verdict;
  if (thrown) throw thrown.error;
  return result;
}
