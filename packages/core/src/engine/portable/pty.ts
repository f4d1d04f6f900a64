// node-pty only opens and resizes the terminal. Its own way to start a program loses the last output, cannot pass
// descriptors or set limits, and reports a missing program as an exit code.
import { OptionError, reasonOf } from '../../errors.ts';
import { NULL_WIRE, type Wire } from '../../plan/wires.ts';
import { ask } from '../../system/ask.ts';
import { fs, loadDependency } from '../../system/builtins.ts';
import type { Pty, PtySettings } from '../engine.ts';
import { localModes } from './terminal.ts';

interface Binding {
  open(columns: number, rows: number): { master: number; slave: number; pty: string };
  resize(master: number, columns: number, rows: number): void;
}

type Loader = { requireBinary(file: string): Binding };

/** Its public `open` wraps both sides in streams, so the binding is used, as version 1.1 has it. */
const PACKAGE = '@lydell/node-pty';

let binding: Binding | undefined;

/** node-pty leaves these to be inherited, and Node has no call to change that. */
const masters = new Set<number>();

/** Throws an OptionError if it is not installed, or of no use. */
export function loadNodePty(): Binding {
  if (process.versions.deno)
    throw new OptionError(
      'Option pty is not available in Deno, which cannot use a descriptor that an addon opened',
    );
  try {
    binding ??= loadDependency<Loader>(
      `${PACKAGE}/requireBinary.js`,
      import.meta.url ?? process.argv[1],
    ).requireBinary('pty.node');
    return binding as Binding;
  } catch (cause) {
    const isAbsent = (cause as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND';
    const why = isAbsent ? `Install it: npm install ${PACKAGE}@1.1` : `It did not load: ${reasonOf(cause)}`;
    throw new OptionError(`Option pty needs ${PACKAGE} on the portable engine; see engineInfo(). ${why}`, {
      cause,
    });
  }
}

export function openPortablePty({ columns, rows, echo, crlf, flowControl }: PtySettings): Pty {
  const { open, resize } = loadNodePty();
  const { master: fd, slave, pty: path } = open(columns, rows);
  const modes = Object.entries({ echo, onlcr: crlf, ixon: flowControl, iutf8: true });
  const stty = (...args: string[]): string | undefined => {
    const own = fs.openSync(path, fs.constants.O_RDWR | fs.constants.O_NOCTTY);
    try {
      return ask('stty', args, own);
    } finally {
      fs.closeSync(own);
    }
  };
  let isSlaveOpen = true;
  const closeSlave = (): void => {
    if (isSlaveOpen) closeForeign(slave);
    isSlaveOpen = false;
  };
  const close = (): void => {
    closeSlave();
    masters.delete(fd);
    closeForeign(fd);
  };
  masters.add(fd);
  try {
    if (stty(...modes.map(([name, isOn]) => (isOn ? name : `-${name}`))) === undefined)
      throw new Error('stty could not set its modes');
  } catch (error) {
    close();
    throw error;
  }
  return {
    fd,
    path,
    // The BSDs forget the modes of a terminal that nobody has open.
    opened: closeSlave,
    resize: (...size) => resize(fd, ...size),
    isCanonical: () => localModes(stty('-g') ?? '').isCanonical,
    close,
  };
}

/** A child that held a terminal's master would keep it from hanging up. It gets /dev/null in that place. */
export function hidingMasters(wires: readonly Wire[]): readonly Wire[] {
  if (masters.size === 0) return wires;
  const length = Math.max(wires.length, ...[...masters].map((fd) => fd + 1));
  return Array.from({ length }, (_, fd): Wire => {
    const wire = wires[fd] ?? { kind: 'closed' };
    return wire.kind === 'closed' && masters.has(fd) ? NULL_WIRE : wire;
  });
}

/** In a Worker, Node warns of closing a descriptor that it did not open. */
function closeForeign(fd: number): void {
  const { emitWarning } = process;
  process.emitWarning = () => {};
  try {
    fs.closeSync(fd);
  } finally {
    process.emitWarning = emitWarning;
  }
}
