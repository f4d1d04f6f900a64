import type { SpawnOptions } from '@brood/core/internal';

/**
 * `env`, beneath it what the inherited variables should be on a terminal that is not ours. `isUnattended` says that
 * nobody will press a key that was not foreseen.
 */
export function terminalEnvironment(
  { env, inheritEnv }: SpawnOptions,
  isUnattended: boolean,
): SpawnOptions['env'] {
  if (inheritEnv === false) return env;
  const { TERM = '' } = process.env;
  return {
    // These would override the terminal's size.
    COLUMNS: undefined,
    LINES: undefined,
    ...((TERM === '' || TERM === 'dumb') && { TERM: 'xterm-256color' }),
    // A pager would wait for its q.
    ...(isUnattended && { PAGER: 'cat', GIT_PAGER: 'cat', MANPAGER: 'cat' }),
    ...env,
  };
}
