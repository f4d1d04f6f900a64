import { fs } from '../builtins.ts';
import type { SpawnOptions } from '../options/spawn-options.ts';

let terminal: boolean | undefined;

/** Whether this process has a controlling terminal, even if its standard streams are redirected. */
export function hasTerminal(): boolean {
  if (terminal !== undefined) return terminal;
  try {
    fs.closeSync(fs.openSync('/dev/tty', fs.constants.O_RDONLY | fs.constants.O_NONBLOCK));
    terminal = true;
  } catch (error) {
    // Being out of descriptors says nothing about the terminal.
    if (!/^E[MN]FILE$/.test(String((error as NodeJS.ErrnoException).code))) terminal = false;
  }
  return terminal ?? false;
}

/**
 * A group of its own makes a tree easy to signal, but only the terminal's foreground group can read a password
 * or gets Ctrl-C. On Windows a child that is not in a new group ends with this process, which is the cleanup there.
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
