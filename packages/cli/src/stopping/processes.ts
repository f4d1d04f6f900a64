// What Linux says of processes. Elsewhere nothing is known, and these find nothing.
const fs = process.getBuiltinModule('node:fs');

/** Commands on a terminal carry a mark in this variable, and so do their descendants. */
export const MARK = 'BROOD_COMMAND';

/** A process that carries a mark. */
export interface Marked {
  readonly pid: number;
  /** Whether it is in our process group, to which the terminal sends Ctrl-C. */
  readonly isInOurGroup: boolean;
  readonly ignoresCtrlC: boolean;
}

function read(pid: number | string, file: string): string {
  try {
    // In a container, /proc may show the processes of another namespace.
    if (fs.readlinkSync('/proc/self') !== String(process.pid)) return '';
    return fs.readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return '';
  }
}

function statusOf(pid: number | string) {
  const fields = read(pid, 'stat')
    .replace(/^.*\) /s, '')
    .split(' ');
  const [state, , group, , terminal, foreground] = fields;
  return { state, group, terminal, foreground, ignored: BigInt(fields[30] ?? 0) };
}

/** Whether a child has ended, though Node may not have heard yet. */
export const isZombie = (pid: number): boolean => statusOf(pid).state === 'Z';

/** Whether a Ctrl-C typed into stdin would signal our process group, were the terminal not raw. */
export function isInForegroundOfStdin(): boolean {
  const { group, terminal, foreground } = statusOf(process.pid);
  return group !== undefined && group === foreground && terminal === String(fs.fstatSync(0).rdev);
}

/** The living processes that carry a mark. */
export function findMarked(mark: string): Marked[] {
  const ours = statusOf(process.pid).group;
  if (ours === undefined) return [];
  return fs
    .readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name) && read(name, 'environ').includes(mark))
    .map((name) => {
      const { group, ignored } = statusOf(name);
      return { pid: Number(name), isInOurGroup: group === ours, ignoresCtrlC: (ignored & 2n) !== 0n };
    });
}
