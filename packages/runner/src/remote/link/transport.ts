import { checkCommand, engineInfo, refuse, type SpawnOptions, showCommand } from '@brood/core/internal';

/** One call of a transport, as a local command. */
export interface Invocation {
  readonly words: readonly string[];
  readonly options: SpawnOptions;
  /** Its stdin and stdout are to be sockets, which hold more than pipes, and so wake each side less often. */
  readonly takesSockets?: boolean;
}

/** The calls for one link. `name` is for the far side's process list. */
export interface Route {
  guardian(name: string): Invocation;
  command(name: string): Invocation;
  /** The link has closed. */
  close?(): void;
}

/** A way to run `sh -s` somewhere else. */
export interface Transport {
  /** For results and messages. */
  readonly host: string;
  readonly secrets: readonly string[];
  /** The same for all runners that call the same far side in the same way. */
  readonly address: string;
  /** Whether a command's call, or with `linkFailure` the link's, may have failed only because the server has many. */
  mayBeBusy(linkFailure: string | undefined): boolean;
  open(): Route;
}

/** How long a transport has to pass on our last words and the end of its input, before it is killed. */
export const PARTING_TIME = 2000;

export function prefixTransport(prefix: unknown): Transport {
  if (!Array.isArray(prefix))
    refuse('The prefix', "an array, such as ['docker', 'exec', '-i', 'app']", prefix);
  const checked = checkCommand(prefix);
  const call = (name: string, options: SpawnOptions): Invocation => ({
    words: [...checked.text, 'sh', '-s', name],
    // A group of its own keeps Ctrl-C from it. On the portable engine that would cost the terminal, by which sudo
    // remembers a password.
    options: { killTree: false, processGroup: engineInfo().name === 'native' ? 'new' : 'auto', ...options },
  });
  return {
    host: showCommand(checked, checked.secrets),
    secrets: checked.secrets,
    address: JSON.stringify(checked.text),
    mayBeBusy: () => false,
    open: () => ({
      // After our death it is not asked to end, since the end of its input does that after all that we said.
      guardian: (name) => call(name, process.platform === 'win32' ? {} : { killSignal: 'SIGCONT' }),
      command: (name) => call(name, {}),
    }),
  };
}
