import type { SpawnOptions } from '../options/spawn-options.ts';

/**
 * A group of its own makes a tree easy to signal, but only the terminal's foreground group can read a password
 * or gets Ctrl-C. On Windows a group decides only who gets Ctrl-C, and for Node which children end with it.
 */
export function chooseGroup(
  { processGroup = 'auto', cleanup }: SpawnOptions,
  platform: string,
  onTerminal: () => boolean,
): 'new' | 'inherit' | number {
  if (processGroup !== 'auto') return processGroup;
  if (platform === 'win32') return cleanup === false ? 'new' : 'inherit';
  return onTerminal() ? 'inherit' : 'new';
}
