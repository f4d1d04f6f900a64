import { isInForeground } from '../../system/terminal.ts';
import type { Terminal } from '../engine.ts';
import type { Addon } from './addon.ts';

/** ICANON and ECHO, among the local flags. */
const COOKED = 0x2 | 0x8;
/** Among the output flags. */
const OPOST = 0x1;

export function nativeTerminal(addon: Addon): Terminal {
  return {
    isCostly: false,
    modes() {
      const modes = addon.terminalModes();
      return modes && { text: modes.join(), isCooked: ((modes[0] as number) & COOKED) === COOKED };
    },
    isInForeground,
    passOutput() {
      const modes = addon.terminalModes();
      if (modes) addon.restoreTerminal(modes.with(2, (modes[2] as number) & ~OPOST), []);
    },
    restore: (modes, groups) => addon.restoreTerminal(modes?.text.split(',').map(Number) ?? [], groups),
  };
}
