import type { Middleware } from '../definition/model.ts';
import { addVerbosityFlags } from './add-verbosity-flags.ts';
import { handleUsageErrors } from './handle-usage-errors.ts';
import { setDefaultDescriptions } from './set-default-descriptions.ts';
import { showHelp } from './show-help.ts';
import { showRootVersion } from './show-root-version.ts';

/** The stack that a Cli has unless it is given another, outermost first. */
export function defaultMiddleware(): Middleware[] {
  return [setDefaultDescriptions(), showHelp(), showRootVersion(), handleUsageErrors(), addVerbosityFlags()];
}
