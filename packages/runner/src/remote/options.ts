import { isRecord, OptionError, type Rules, rules } from '@brood/core/internal';
import type { Defaults, StartOptions } from '../options/options.ts';

/** A runner's defaults, and how patient it is with its transport. Times are milliseconds. */
export interface RemoteOptions extends Defaults {
  /** How long a call of the transport may take to reach the far shell, prompts included. Default: 60,000. */
  readonly connectTimeout?: number | undefined;
  /** How long the link may be silent before each side gives it up. 1000 or more. Default: 30,000. */
  readonly linkTimeout?: number | undefined;
}

/** What `ssh` takes. */
export interface SshOptions extends RemoteOptions {
  /** Options for the `ssh` program, such as `['-p', '2222']`. */
  readonly sshArgs?: readonly (string | number)[] | undefined;
}

export interface Patience {
  readonly connectTimeout: number;
  readonly linkTimeout: number;
}

export const DEFAULT_PATIENCE: Patience = { connectTimeout: 60_000, linkTimeout: 30_000 };

export const PATIENCE_RULES: Rules<Patience> = {
  connectTimeout: rules.aDuration,
  linkTimeout: rules.anInteger(1000, 2 ** 31 - 1),
};

/** What the far side acts on, or what acts here on the streams and the result. Any other option is refused. */
const CROSSING: ReadonlySet<string> = new Set(
  `cwd env inheritEnv shell umask timeout signal killSignal killGrace killTree killDaemons pipefail
  stdin stdout stderr input dialog mergeOutput encoding stdoutEncoding stderrEncoding drainTimeout idleTimeout
  capture maxBuffer echo outputInError onOutput onResult throwOnError expectedExitCodes
  ready readyTimeout delimiter name logger logLevel logCommand recorder`.split(/\s+/),
);

/** These cannot cross, but with `false` they ask for nothing, and so undo a default of the process. */
const SWITCHES: ReadonlySet<string> = new Set(['preferLocal', 'ipc', 'pty']);

/** Throws an OptionError for an option that would mean something else at the far side, or nothing. */
export function refuseLocalOptions(options: StartOptions, host: string): void {
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && !CROSSING.has(name) && !(value === false && SWITCHES.has(name)))
      throw new OptionError(`Option ${name} cannot cross to ${host}: it is for local commands only`);
  }
  if ([options.ready].flat().some(isRecord)) {
    throw new OptionError(
      `Option ready would look for a port, a URL or a file here, and not on ${host}. Give text, a RegExp or a function`,
    );
  }
  if (options.cwd instanceof URL)
    throw new OptionError(`Option cwd is a file: URL, which is ours. Give a path on ${host} as a string`);
  // Only `env` could set another name, and its arguments are there for all to see.
  const name = Object.keys(options.env ?? {}).find((each) => !/^(?!brood_)[A-Za-z_]\w*$/.test(each));
  if (name !== undefined) {
    throw new OptionError(
      `Option env has the name ${JSON.stringify(name)}, which cannot cross to ${host}: a name must be letters, ` +
        'digits and _, and begin with neither a digit nor brood_',
    );
  }
}
