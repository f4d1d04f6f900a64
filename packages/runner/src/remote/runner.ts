import { checkOptions, isRecord, OptionError, refuse, type Secret } from '@brood/core/internal';
import { createRunner } from '../index.ts';
import type { Defaults } from '../options/options.ts';
import { PLACE, type Place } from '../options/place.ts';
import type { Request } from '../options/request.ts';
import type { BindOptions, Runner, Throwing } from '../verbs/runner-type.ts';
import { passageOf } from './call/passage.ts';
import { Connection } from './link/connection.ts';
import { sshTransport } from './link/ssh.ts';
import { prefixTransport, type Transport } from './link/transport.ts';
import {
  DEFAULT_PATIENCE,
  PATIENCE_RULES,
  type Patience,
  type RemoteOptions,
  refuseLocalOptions,
  type SshOptions,
} from './options.ts';

/**
 * A runner whose commands run somewhere else. It connects with its first command, and does not keep this process
 * alive between commands. `await using` stops those that still run, and closes the connection.
 */
export interface RemoteRunner<Default extends boolean = true> extends Runner<Default>, AsyncDisposable {
  /** The host or the prefix, as results, errors and logs name it. */
  readonly host: string;
}

/** Runs commands on `host`, such as `deploy@web1`, through the system's OpenSSH and with the user's config. */
export function ssh<Throws extends boolean = true>(
  host: string,
  options: SshOptions & Throwing<Throws> = {},
): RemoteRunner<Throws> {
  const { sshArgs, ...rest } = checkRecord(options);
  return remoteRunner(rest, ({ linkTimeout }) => sshTransport(host, sshArgs, linkTimeout));
}

/** Runs commands through a prefix that runs the words after it and passes the three streams on. */
export function through<Throws extends boolean = true>(
  prefix: readonly (string | number | Secret)[],
  options: RemoteOptions & Throwing<Throws> = {},
): RemoteRunner<Throws> {
  return remoteRunner(checkRecord(options), () => prefixTransport(prefix));
}

function checkRecord<Options>(options: Options): Options {
  if (!isRecord(options)) refuse('The options', 'an object', options);
  return options;
}

function remoteRunner<Throws extends boolean>(
  options: RemoteOptions,
  transportFor: (patience: Patience) => Transport,
): RemoteRunner<Throws> {
  const {
    connectTimeout = DEFAULT_PATIENCE.connectTimeout,
    linkTimeout = DEFAULT_PATIENCE.linkTimeout,
    ...defaults
  } = options;
  const patience = { connectTimeout, linkTimeout };
  checkOptions(patience, PATIENCE_RULES);
  const connection = new Connection(transportFor(patience), patience);
  const { host } = connection.transport;
  const place: Place<Request> = { host, passageOf: (request) => passageOf(connection, request) };
  const runner = restricted(createRunner({ ...defaults, [PLACE]: place } as Defaults), defaults, host);
  return { ...runner, host, [Symbol.asyncDispose]: () => connection.dispose() } as RemoteRunner<Throws>;
}

/** The same functions, of which those that are not known to work at the far side refuse. */
function restricted<Verbs extends object>(verbs: Verbs, defaults: Defaults, host: string): Verbs {
  refuseLocalOptions(defaults, host);
  const { run, runWithCapture, capture, lines, start, with: layer, bindCommand } = verbs as Runner;
  const crossing: Record<string, unknown> = {
    ...{ run, runWithCapture, capture, lines, start },
    with: (more: Defaults) => restricted(layer(more), more, host),
    bindCommand(command: string[], options: BindOptions = {}) {
      const bound = bindCommand(command, options);
      const { subcommands: _, ...more } = options;
      return restricted(bound, more, host);
    },
  };
  const refusing = (name: string) => (): Promise<never> => {
    const error = new OptionError(`${name}() cannot cross to ${host}: it is for local commands only`);
    if (name.endsWith('Sync')) throw error;
    return Promise.reject(error);
  };
  return Object.fromEntries(
    Object.keys(verbs).map((name) => [name, crossing[name] ?? refusing(name)]),
  ) as Verbs;
}
