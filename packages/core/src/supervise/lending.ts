// Whether a pipe, a socket or a terminal blocks is a property of the open file, which a child shares with us. Programs
// expect it to block, and lose output if it does not. Node needs it not to, or a stalled reader freezes every timer.
// So a child gets an open file of its own where the system allows, and otherwise borrows ours.
import type { Engine } from '../engine/engine.ts';
import type { Wire } from '../plan/wires.ts';
import { fs } from '../system/builtins.ts';
import { isLinux } from '../system/platform.ts';
import { borrowStreams } from './borrowed-streams.ts';

/** The caller's descriptors, made ready for one child. */
export interface Loan {
  readonly wires: readonly Wire[];
  /** The child has its copies, or will never start. */
  handedOver(): void;
  /** The child has ended. */
  returned(): void;
}

/** Undefined if no descriptor is the caller's. */
export function lend(wires: readonly Wire[], engine: Engine): Loan | undefined {
  if (engine.virtual || process.platform === 'win32') return undefined;
  if (!wires.some((wire) => wire.kind === 'descriptor' && wire.isLent)) return undefined;
  const opened: number[] = [];
  const shared: number[] = [];
  const own = wires.map((wire, target): Wire => {
    // No engine changes the mode of a descriptor above 2, and Node only that of those below.
    if (wire.kind !== 'descriptor' || !wire.isLent || Math.min(target, wire.source.fd) > 2) return wire;
    const kind = kindOf(wire.source.fd);
    const fd =
      kind === 'pipe' || (kind === 'device' && target === 0) ? reopen(wire.source.fd, target) : undefined;
    if (fd !== undefined) opened.push(fd);
    else if (kind === 'pipe' || kind === 'socket') shared.push(wire.source.fd);
    return fd === undefined ? wire : { kind: 'descriptor', source: { fd } };
  });
  return {
    wires: own,
    handedOver() {
      for (const fd of opened.splice(0)) fs.closeSync(fd);
    },
    returned: borrowStreams(shared, engine),
  };
}

function kindOf(fd: number): 'pipe' | 'socket' | 'device' | undefined {
  try {
    const stats = fs.fstatSync(fd);
    return stats.isFIFO()
      ? 'pipe'
      : stats.isSocket()
        ? 'socket'
        : stats.isCharacterDevice()
          ? 'device'
          : undefined;
  } catch {
    return undefined;
  }
}

/** Only Linux can, and only for whoever owns the pipe or the terminal. */
function reopen(fd: number, target: number): number | undefined {
  if (!isLinux()) return undefined;
  const { O_RDONLY, O_WRONLY, O_RDWR, O_NONBLOCK, O_NOCTTY } = fs.constants;
  const link = `/proc/self/fd/${fd}`;
  try {
    // This does not wait for the reader of a named pipe, and the engine makes it blocking again.
    if (target === 1 || target === 2) return fs.openSync(link, O_WRONLY | O_NONBLOCK);
    const name = fs.readlinkSync(link);
    if (name.startsWith('/dev/pts/') && name !== '/dev/pts/ptmx') return fs.openSync(link, O_RDWR | O_NOCTTY);
    // A new reader of a named pipe would never learn that its writer had left already.
    return name.startsWith('pipe:')
      ? fs.openSync(link, target === 0 || fd === 0 ? O_RDONLY : O_WRONLY)
      : undefined;
  } catch {
    return undefined;
  }
}
