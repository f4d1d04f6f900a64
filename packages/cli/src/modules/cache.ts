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

/**
 * Gives `make()`, from the cache if it was made before for this key. An entry holds its whole key, so the hash
 * in its name need not be strong, and start-up is spared `node:crypto`.
 */
export async function cached(directory: string, key: string, make: () => Promise<string>): Promise<string> {
  const file = join(directory, `${hash(key)}-${key.length}`);
  const found = readEntry(file, key);
  if (found !== undefined) return found;
  const value = await make();
  try {
    writeAtomically(file, JSON.stringify([key, value, hash(value)]));
  } catch {
    // A cache that cannot be written costs only time.
  }
  return value;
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

function readEntry(file: string, key: string): string | undefined {
  try {
    const [storedKey, value, sum] = JSON.parse(readOwnFile(file)?.toString() ?? '[]');
    return storedKey === key && hash(value) === sum ? value : undefined;
  } catch {
    return undefined;
  }
}

/** FNV-1a. */
function hash(text: string): string {
  let sum = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) sum = Math.imul(sum ^ text.charCodeAt(at), 0x01000193);
  return (sum >>> 0).toString(16);
}
