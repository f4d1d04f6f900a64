import type { Stats } from 'node:fs';
import { isOwn } from '../modules/cache.ts';
import { statOf } from '../modules/resolve.ts';
import type { Host } from '../tree/source.ts';

const fs = process.getBuiltinModule('node:fs');
const { delimiter, isAbsolute, sep } = process.getBuiltinModule('node:path');

/** Says whether a file or directory may be used, and warns if not. */
export type Guard = (path: string) => boolean;

function isOpenToAll(stats: Stats | undefined): boolean {
  // Windows reports this bit for everything that is not read-only.
  return process.platform !== 'win32' && stats !== undefined && (stats.mode & 0o002) !== 0;
}

/** Tools that were merely found, as those of `directory` were, may have been left there by someone else. */
export function guardFor(directory: string, isParent: boolean, host: Host): Guard {
  return (path) => {
    // A link is judged by its own owner as well as by that of its target.
    const stranger = [fs.lstatSync(path), statOf(path)].find(
      (stats) => stats && stats.uid !== 0 && !isOwn(stats),
    );
    const isExposed = isParent && isOpenToAll(statOf(directory));
    if ((!stranger && !isExposed) || isTrusted(directory, host)) return true;
    const reason = stranger
      ? `it belongs to another user (id ${stranger.uid})`
      : `anyone can write to ${directory}`;
    host.warn(`Not loading ${path}: ${reason}. To allow it, add ${directory} to BROOD_TRUST.`);
    return false;
  };
}

function isTrusted(directory: string, { env }: Host): boolean {
  const real = (path: string) => fs.realpathSync.native(path).replace(/[\\/]?$/, sep);
  return (env.BROOD_TRUST ?? '')
    .split(delimiter)
    .some((trusted) => isAbsolute(trusted) && statOf(trusted) && real(directory) === real(trusted));
}
