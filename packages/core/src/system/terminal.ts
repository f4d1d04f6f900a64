import { ask } from './ask.ts';
import { fs } from './builtins.ts';

let terminal: boolean | undefined;

/** Whether this process has a controlling terminal, even if its standard streams are redirected. */
export function hasTerminal(): boolean {
  if (terminal !== undefined) return terminal;
  // Windows has no name for it, but a standard stream may be its console.
  if (process.platform === 'win32') return [0, 1, 2].some(process.getBuiltinModule('node:tty').isatty);
  try {
    fs.closeSync(fs.openSync('/dev/tty', fs.constants.O_RDONLY | fs.constants.O_NONBLOCK));
    terminal = true;
  } catch (error) {
    // Being out of descriptors says nothing about the terminal.
    if (!/^E[MN]FILE$/.test(String((error as NodeJS.ErrnoException).code))) terminal = false;
  }
  return terminal ?? false;
}

/** Whether our group is the one that may use our terminal. */
export function isInForeground(): boolean {
  try {
    const [, , group, , , foreground] = fs
      .readFileSync('/proc/self/stat', 'latin1')
      .replace(/^.*\) /s, '')
      .split(' ');
    return group === foreground;
  } catch {
    return /^\s*(\d+)\s+\1\s*$/.test(
      ask('ps', ['-o', 'pgid=', '-o', 'tpgid=', '-p', String(process.pid)]) ?? '',
    );
  }
}
