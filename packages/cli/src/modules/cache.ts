import type { Environment } from '../definition/surroundings.ts';

const fs = process.getBuiltinModule('node:fs');
const { dirname, isAbsolute, join } = process.getBuiltinModule('node:path');

/** The user's cache. All that is in it can be deleted. */
export function cacheDirectory(env: Environment): string {
  const chosen = [env.XDG_CACHE_HOME, env.LOCALAPPDATA].find((path) => path && isAbsolute(path));
  return join(chosen ?? join(env.HOME || process.getBuiltinModule('node:os').homedir(), '.cache'), 'brood');
}

/** Whether something belongs to this user. On systems without user ids, all does. */
export function isOwn({ uid }: { readonly uid: number }): boolean {
  return uid === (process.geteuid?.() ?? uid);
}

/** Others see the old file or the new one, never a part. */
export function writeAtomically(file: string, content: string | Uint8Array): void {
  fs.mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  const temporary = `${file}.${process.pid}.${Math.random().toString(36).slice(2)}.tmp`;
  try {
    fs.writeFileSync(temporary, content, { mode: 0o600, flag: 'wx' });
    fs.renameSync(temporary, file);
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}

/** An entry is code, so one that another user wrote is never used. */
export function readOwnFile(file: string): Buffer | undefined {
  try {
    const stats = fs.lstatSync(file);
    return stats.isFile() && isOwn(stats) ? fs.readFileSync(file) : undefined;
  } catch {
    return undefined;
  }
}

/** What was kept in a file for this key. An entry holds its whole key, so the hash in its name need not be strong. */
export function readEntry(file: string, key: string): { value: string; sum: string } | undefined {
  try {
    const [storedKey, value, sum] = JSON.parse(readOwnFile(file)?.toString() ?? '[]');
    return storedKey === key && hash(value) === sum ? { value, sum } : undefined;
  } catch {
    return undefined;
  }
}

export function writeEntry(file: string, key: string, value: string): void {
  try {
    writeAtomically(file, JSON.stringify([key, value, hash(value)]));
  } catch {
    // A cache that cannot be written costs only time.
  }
}

/** 64 bits, from two multiplicative hashes. It spares start-up `node:crypto`. */
export function hash(text: string): string {
  let first = 0x811c9dc5;
  let second = text.length;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    first = Math.imul(first ^ code, 0x01000193);
    second = Math.imul(second ^ code ^ (second >>> 15), 0x2c1b3c6d);
  }
  return `${(first >>> 0).toString(36)}_${(second >>> 0).toString(36)}`;
}
