import { ask } from '../../system/ask.ts';
import { fs } from '../../system/builtins.ts';
import { isLinux } from '../../system/platform.ts';
import { isInForeground } from '../../system/terminal.ts';
import type { Terminal, TerminalModes } from '../engine.ts';

/** Node can neither read a terminal's modes nor take its foreground, so `stty` does the first and nothing the second. */
export const portableTerminal: Terminal = {
  isCostly: true,
  modes: () => parseModes(stty('-g')),
  isInForeground,
  passOutput: () => void stty('-opost'),
  restore(modes) {
    // From the background, the change would suspend our whole group.
    if (modes && isInForeground()) stty(modes.text);
  },
};

/** From `stty -g`. */
export function parseModes(printed: string | undefined): TerminalModes | undefined {
  const text = printed?.trim();
  if (!text) return undefined;
  const { isCanonical, echoes } = localModes(text);
  return { text, isCooked: isCanonical && echoes };
}

/** The BSDs name the local flags, and Linux puts them fourth. ICANON differs, and ECHO does not. */
export function localModes(text: string): { isCanonical: boolean; echoes: boolean } {
  const named = /lflag=(\w+)/.exec(text)?.[1];
  const flags = Number.parseInt(named ?? text.split(':')[3] ?? '', 16);
  return { isCanonical: (flags & (named ? 0x100 : 0x2)) !== 0, echoes: (flags & 0x8) !== 0 };
}

function stty(argument: string): string | undefined {
  let fd: number | undefined;
  try {
    fd = fs.openSync('/dev/tty', fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    // Deno's spawnSync takes no descriptor for stdin. Not every stty can be told the device instead.
    const device = process.versions.deno ? [isLinux() ? '-F' : '-f', '/dev/tty'] : [];
    return ask('stty', [...device, argument], fd);
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) fs.closeSync(fd);
  }
}
