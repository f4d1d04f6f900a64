import { fs } from './builtins.ts';

export const DEFAULT_PATH = '/usr/local/bin:/usr/bin:/bin';

export function searchPath(name: string, folders: string): string[] {
  return folders.split(':').map((folder) => `${folder || '.'}/${name}`);
}

export function findOnPath(name: string, folders = process.env.PATH ?? DEFAULT_PATH): string | undefined {
  return searchPath(name, folders).find(isRunnable);
}

/** The file's status, or undefined if it cannot be reached. */
export function inspect(file: string, stat = fs.statSync): import('node:fs').Stats | undefined {
  try {
    return stat(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Whether a directory on the way to the file may not be entered. The file may well exist. */
export function isBarred(file: string): boolean {
  try {
    fs.accessSync(file);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EACCES';
  }
}

/** The working directory, or undefined if it has been deleted. Node itself may remember the name that it had. */
export function ownDirectory(): string | undefined {
  try {
    return fs.realpathSync.native('.');
  } catch {
    return undefined;
  }
}

export function mayExecute(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

export function isRunnable(file: string): boolean {
  return inspect(file)?.isFile() === true && mayExecute(file);
}
