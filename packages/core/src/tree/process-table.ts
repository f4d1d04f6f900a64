import { fs } from '../system/builtins.ts';
import { nextTurn, now } from '../system/clock.ts';
import { markersIn } from './marker.ts';

/** A living process. A pid and a start time together are never reused. */
export interface Entry {
  readonly pid: number;
  readonly parent: number;
  readonly group: number;
  readonly session: number;
  readonly started: number;
  readonly markers: readonly string[];
}

/** The living processes that are no older than this one, which are all that it can have started. */
export interface ProcessTable {
  readonly takenAt: number;
  readonly byPid: ReadonlyMap<number, Entry>;
  /** By the pid of their parent, group leader and session leader, and by each of their markers. */
  readonly byRelation: ReadonlyMap<number | string, readonly Entry[]>;
}

/** A process can fork and exit between our listing and our reading, so the listing is repeated. */
const MOST_LISTINGS = 4;

/** After this many readings in one turn of the event loop, those who need a fresh one wait to share it. */
const MOST_READINGS = 3;

let cached: { table: ProcessTable | undefined; until: number; isFresh: boolean } | undefined;
let turn: { readings: number; ended: Promise<void> } | undefined;
let ownStart: number | undefined;
let buffer: Buffer | undefined;
let usable: boolean | undefined;
let spare: number | undefined;

/** Whether /proc is mounted, and describes our own pid namespace. */
export function hasProcessTable(): boolean {
  try {
    usable ??= process.platform === 'linux' && fs.readlinkSync('/proc/self') === String(process.pid);
  } catch {
    usable = false;
  }
  return usable;
}

/** Holds one descriptor back, so that trees can still be found when this process has used up all the others. */
export function keepSpareDescriptor(): void {
  try {
    if (hasProcessTable()) spare ??= fs.openSync('/proc', 'r');
  } catch {
    // The next command tries again.
  }
}

/**
 * Reads /proc, or returns undefined if it cannot. Callers in the same turn of the
 * event loop share one reading, so stopping many trees costs little more than stopping one.
 */
export function readProcessTable(): ProcessTable | undefined {
  const began = now();
  if (cached && began < cached.until) return cached.table;
  const table = tryScan() ?? scanWithSpare();
  // The limit is for a turn in which the program blocks.
  const reading = { table, until: now() + Math.max(20, 4 * (now() - began)), isFresh: true };
  cached = reading;
  queueMicrotask(() => {
    reading.isFresh = false;
  });
  turn ??= { readings: 0, ended: nextTurn().then(endTurn) };
  turn.readings++;
  return table;
}

/** Runs `action` when a shared reading would list all that the caller can have seen start: at once, as a rule. */
export function whenTableIsFresh<Value>(action: () => Value): Value | Promise<Value> {
  if (!turn || cached?.isFresh) return action();
  if (turn.readings >= MOST_READINGS) return turn.ended.then(action);
  cached = undefined;
  return action();
}

function endTurn(): void {
  cached = undefined;
  turn = undefined;
}

function tryScan(): ProcessTable | undefined {
  try {
    return scan();
  } catch {
    return undefined;
  }
}

function scanWithSpare(): ProcessTable | undefined {
  if (spare === undefined) return undefined;
  fs.closeSync(spare);
  spare = undefined;
  const table = tryScan();
  keepSpareDescriptor();
  return table;
}

function scan(): ProcessTable {
  ownStart ??= Number(statusFields(process.pid)[19]);
  const seen = new Set([String(process.pid)]);
  const byPid = new Map<number, Entry>();
  const byRelation = new Map<number | string, Entry[]>();
  for (let listing = 0; listing < MOST_LISTINGS; listing++) {
    const fresh = fs.readdirSync('/proc').filter((name) => !seen.has(name) && /^\d+$/.test(name));
    if (fresh.length === 0) break;
    for (const name of fresh) {
      seen.add(name);
      const entry = readEntry(Number(name), ownStart);
      if (!entry) continue;
      byPid.set(entry.pid, entry);
      for (const relation of new Set([entry.parent, entry.group, entry.session, ...entry.markers])) {
        if (!byRelation.get(relation)?.push(entry)) byRelation.set(relation, [entry]);
      }
    }
  }
  return { takenAt: now(), byPid, byRelation };
}

function readEntry(pid: number, oldest: number): Entry | undefined {
  const fields = statusFields(pid);
  const [state, parent, group, session] = fields;
  const [threads, started] = [Number(fields[17]), Number(fields[19])];
  // A process whose first thread has exited shows as a zombie while the others run.
  if (!(started >= oldest) || ((state === 'Z' || state === 'X') && threads <= 1)) return undefined;
  const markers = markersIn(readProcFile(`/proc/${pid}/environ`));
  return { pid, parent: Number(parent), group: Number(group), session: Number(session), started, markers };
}

/** The fields of proc_pid_stat(5) from the third on. The name before them may hold spaces and parentheses. */
function statusFields(pid: number): string[] {
  const status = readProcFile(`/proc/${pid}/stat`);
  return status.slice(status.lastIndexOf(')') + 2).split(' ', 20);
}

/** Empty if the process is gone or is another user's. */
function readProcFile(file: string): string {
  buffer ??= Buffer.allocUnsafeSlow(32 * 1024);
  let fd: number | undefined;
  try {
    fd = fs.openSync(file, 'r');
    let text = '';
    for (let count = buffer.length; count === buffer.length; text += buffer.toString('latin1', 0, count)) {
      count = fs.readSync(fd, buffer);
    }
    return text;
  } catch (error) {
    if (/^(?:ENOENT|ESRCH|EACCES|EPERM)$/.test(String((error as NodeJS.ErrnoException).code))) return '';
    throw error;
  } finally {
    if (fd !== undefined) fs.closeSync(fd);
  }
}
