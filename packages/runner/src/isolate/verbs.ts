import { type CallSite, callSite, isRecord } from '@brood/core/internal';
import { handleOf } from '../launch/background.ts';
import { launch } from '../launch/launch.ts';
import { withDefaults } from '../options/defaults.ts';
import type { Defaults } from '../options/options.ts';
import { RUN_RULES } from '../options/rules.ts';
import { shieldStreams } from '../options/streams.ts';
import type { Host } from './call.ts';
import { encode, explainUnclonable } from './encode.ts';
import type { IsolateResult, Isolating } from './types.ts';

export function isolatingVerbs(defaults: Defaults | undefined): Record<keyof Isolating, unknown> {
  const isolateResult = (target: unknown, options: unknown = {}): Promise<unknown> =>
    call(target, options, defaults, callSite(isolateResult));
  const isolate = (target: unknown, options: unknown = {}): Promise<unknown> =>
    call(target, options, defaults, callSite(isolate)).then(({ ok, value, error }) => {
      if (!ok) throw error;
      return value;
    });
  return { isolate, isolateResult };
}

/** What the caller might change while the rest loads is copied first. */
async function call(
  target: unknown,
  given: unknown,
  defaults: Defaults | undefined,
  site: CallSite,
): Promise<IsolateResult<unknown>> {
  const options = isRecord(given)
    ? { ...given, ...(isRecord(given.env) && { env: { ...given.env } }) }
    : given;
  const args = encodeArgs(isRecord(given) ? given.args : undefined);
  const host = hostWith(withDefaults(defaults, {}) as Defaults, site);
  return import('./run-isolated.ts')
    .then(({ runIsolated }) => runIsolated({ target, options, args, site }, host))
    .finally(shieldStreams(given));
}

function hostWith(defaults: Defaults, site: CallSite): Host {
  return {
    rules: RUN_RULES,
    withDefaults: (options) => withDefaults(defaults, options),
    start(command, options) {
      const launched = launch({ verb: 'start', command, options, defaults, site }, handleOf);
      return { child: handleOf(launched), secrets: launched.request.secrets };
    },
  };
}

function encodeArgs(args: unknown = []): Buffer | string {
  try {
    return encode({ args });
  } catch (error) {
    return explainUnclonable(error, 'The arguments', 'args');
  }
}
