import type { Middleware } from '../definition/model.ts';
import { builtInFlag, withFlags } from './built-in-flag.ts';

const VERBOSE = Symbol('verbose');
const QUIET = Symbol('quiet');

/** Adds `-v` and `-q`, each of which can be repeated. */
export function addVerbosityFlags(): Middleware {
  const flags = {
    [VERBOSE]: builtInFlag(['-v', '--verbose'], { handler: 'count', desc: 'Log more' }),
    [QUIET]: builtInFlag(['-q', '--quiet'], { handler: 'count', desc: 'Log less' }),
  };
  return {
    config: (definition, next) => next(withFlags(definition, flags)),
    run: ({ options, verbosity }, next) =>
      next({ verbosity: verbosity + Number(options[VERBOSE] ?? 0) - Number(options[QUIET] ?? 0) }),
  };
}
