const fs = process.getBuiltinModule('node:fs');

// Taken at import, since a test may mock them.
const { readdirSync, readFileSync } = fs;

const MOST_LISTINGS = 4;
const LONGEST_EXEC = 200;

/** A living process, as /proc shows it. */
export interface Entry {
  readonly pid: number;
  readonly parent: number;
  readonly environment: string;
}

export function wordsOf(pid: number): string[] {
  return (readAbout(pid, 'cmdline') ?? '').replace(/\0$/, '').split('\0');
}

export function listPids(): number[] {
  return readdirSync('/proc').map(Number).filter(Number.isInteger);
}

/** A process can fork and exit between our listing and our reading, so the listing is repeated. */
export function entriesSince(before: ReadonlySet<number>): Entry[] {
  const entries = new Map<number, Entry | undefined>();
  for (let listing = 0; listing < MOST_LISTINGS; listing++) {
    const fresh = listPids().filter((pid) => !before.has(pid) && !entries.has(pid));
    if (fresh.length === 0) break;
    for (const pid of fresh) entries.set(pid, readEntry(pid));
  }
  return [...entries.values()].filter((entry) => entry !== undefined);
}

/** Undefined for a zombie, which only its parent can remove. */
function readEntry(pid: number): Entry | undefined {
  const [state, parent] = statusOf(pid);
  if (!state || state === 'Z' || state === 'X') return undefined;
  return { pid, parent: Number(parent), environment: environmentOf(pid) };
}

/** It reads as blank for a moment while a process executes a program, and that moment is waited out. */
function environmentOf(pid: number): string {
  for (let waited = 0; waited < LONGEST_EXEC; waited++) {
    const environment = readAbout(pid, 'environ');
    if (environment !== '') return environment ?? '';
    const { 20: memory = '0', 23: codeStart, 47: start, 48: end } = statusOf(pid);
    // Linux fills in the start of the code after it has laid out the environment.
    if (memory === '0' || (codeStart !== '0' && start === end)) break;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
  }
  return '';
}

/** The fields of proc_pid_stat(5) from the third on. The name before them may hold spaces and parentheses. */
function statusOf(pid: number): string[] {
  const status = readAbout(pid, 'stat') ?? '';
  return status.slice(status.lastIndexOf(')') + 2).split(' ');
}

/** Undefined if the process is gone or is another user's. */
function readAbout(pid: number, file: string): string | undefined {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return undefined;
  }
}
