import type { Middleware } from '../definition/model.ts';
import { builtInFlag, withFlags } from './built-in-flag.ts';

const VERSION = Symbol('version');

/** Adds `--version` to the root tool, if the Cli has a version. */
export function showRootVersion(): Middleware {
  const flags = { [VERSION]: builtInFlag(['--version'], { desc: 'Show the version' }) };
  return {
    config: (definition, next, { version }) =>
      next(definition.name.length === 0 && version !== undefined ? withFlags(definition, flags) : definition),
    run: ({ options, print, cli }, next) => (options[VERSION] ? print(cli.version) : next()),
  };
}
