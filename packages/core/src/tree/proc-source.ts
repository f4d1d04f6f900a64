import { fs } from '../system/builtins.ts';
import { markersInEnvironment, markersInLimits } from './marker.ts';
import type { Entry, TableSource } from './table.ts';

/** A process can fork and exit between our listing and our reading, so the listing is repeated. */
const MOST_LISTINGS = 4;

/** Places among the fields of proc_pid_stat(5), counted from the one after the name. */
const FIELD = {
  state: 0,
  parent: 1,
  group: 2,
  session: 3,
  threads: 17,
  started: 19,
  memory: 20,
  code: 23,
} as const;
const ENVIRONMENT_BOUNDS = [47, 48] as const;

let buffer: Buffer | undefined;
let spare: number | undefined;

/**
 * Linux's /proc, or undefined if there is none that describes our own pid namespace. It lists only what is no older
 * than `oldest`. That and `home` are this process's own by default. Throws if descriptors have run out.
 */
export function procSource(oldest?: number, home?: number): TableSource | undefined {
  // Under an outer namespace's /proc, NSpid has our pid in each namespace from that one inwards.
  const status = readProcFile('/proc/self/status');
  const pids = (/^NSpid:(.*)/m.exec(status) ?? /^Pid:(.*)/m.exec(status))?.[1];
  if (pids?.trim() !== String(process.pid)) return undefined;
  const own = fieldsOf(process.pid);
  const ownStart = Number(own[FIELD.started]);
  const [since, session] = [oldest ?? ownStart, home ?? Number(own[FIELD.session])];
  keepSpare();
  return {
    recipe: `proc ${since} ${session}`,
    list: () => withSpare(() => ({ entries: scan(since), precision: 0, home: session })),
    ownStart: () => ownStart,
    startOf: (pid) => withSpare(() => Number(fieldsOf(pid)[FIELD.started]) || undefined),
    hasLetGo({ pid, parent }) {
      const [its, parents] = [outputsOf(pid), outputsOf(parent)];
      const isFile = (output: string): boolean => /^(?:$|\/(?!dev\/(?:pts\/|tty)))/.test(output);
      return its.every(isFile) && its.some((output) => !parents.includes(output));
    },
  };
}

/** One descriptor is held back, so that trees can still be found when this process has used up all the others. */
function keepSpare(): void {
  spare ??= attempt(() => fs.openSync('/proc', 'r'));
}

function withSpare<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    if (spare !== undefined) fs.closeSync(spare);
    spare = undefined;
    return attempt(read);
  } finally {
    keepSpare();
  }
}

function attempt<Value>(action: () => Value): Value | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function scan(oldest: number): Entry[] {
  const seen = new Set([String(process.pid)]);
  const entries: Entry[] = [];
  for (let listing = 0; listing < MOST_LISTINGS; listing++) {
    const fresh = fs.readdirSync('/proc').filter((name) => !seen.has(name) && /^\d+$/.test(name));
    if (fresh.length === 0) break;
    for (const name of fresh) {
      seen.add(name);
      const entry = readEntry(Number(name), oldest);
      if (entry) entries.push(entry);
    }
  }
  return entries;
}

function readEntry(pid: number, oldest: number): Entry | undefined {
  const fields = fieldsOf(pid);
  const field = (name: keyof typeof FIELD): number => Number(fields[FIELD[name]]);
  const started = field('started');
  if (!(started >= oldest)) return undefined;
  const identity = {
    pid,
    parent: field('parent'),
    group: field('group'),
    session: field('session'),
    started,
  };
  // A process whose first thread has exited shows as a zombie while the others run.
  if (/[ZX]/.test(String(fields[FIELD.state])) && field('threads') <= 1) {
    return { ...identity, state: 'zombie', markers: [] };
  }
  const environment = readProcFile(`/proc/${pid}/environ`);
  const limits = readProcFile(`/proc/${pid}/limits`);
  const markers = [...markersInEnvironment(environment, '\0'), ...markersInLimits(limits)];
  return { ...identity, state: environment === '' && isChanging(pid) ? 'changing' : 'alive', markers };
}

/** For a process whose environment read as blank. Linux fills in the start of the code after the environment. */
function isChanging(pid: number): boolean {
  const fields = fieldsOf(pid);
  const [start, end] = ENVIRONMENT_BOUNDS.map((place) => fields[place]);
  return !Number(fields[FIELD.memory]) || fields[FIELD.code] === '0' || start !== end;
}

/** The name before these fields may hold spaces and parentheses. */
function fieldsOf(pid: number): string[] {
  const status = readProcFile(`/proc/${pid}/stat`);
  return status.slice(status.lastIndexOf(')') + 2).split(' ');
}

/** What stdout and stderr lead to. One that is closed, or cannot be seen, is empty. */
function outputsOf(pid: number): string[] {
  return [1, 2].map((fd) => attempt(() => fs.readlinkSync(`/proc/${pid}/fd/${fd}`)) ?? '');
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
