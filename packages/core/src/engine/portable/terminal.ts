import { ask } from '../../system/ask.ts';
import { fs } from '../../system/builtins.ts';
import { isLinux } from '../../system/platform.ts';
import type { Terminal, TerminalModes } from '../engine.ts';

/** Node can neither read a terminal's modes nor take its foreground, so `stty` does the first and nothing the second. */
export const portableTerminal: Terminal = {
  isCostly: true,
  modes: () => parseModes(stty('-g')),
  restore(modes) {
    // From the background, the change would suspend our whole group.
    if (modes && isInForeground()) stty(modes.text);
  },
};

/** From `stty -g`. The BSDs name the local flags, and Linux puts them fourth. ICANON differs, and ECHO does not. */
export function parseModes(printed: string | undefined): TerminalModes | undefined {
  const text = printed?.trim();
  if (!text) return undefined;
  const named = /lflag=(\w+)/.exec(text)?.[1];
  const cooked = (named ? 0x100 : 0x2) | 0x8;
  return { text, isCooked: (Number.parseInt(named ?? text.split(':')[3] ?? '', 16) & cooked) === cooked };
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

function isInForeground(): boolean {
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
