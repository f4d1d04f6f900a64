/** A directory and each of its parents, nearest first. */
export function ancestorsOf(directory: string): string[] {
  const parent = process.getBuiltinModule('node:path').dirname(directory);
  return parent === directory ? [directory] : [directory, ...ancestorsOf(parent)];
}

/** Whether `path` is `directory` or lies below it. Links are not followed. */
export function isInside(directory: string, path: string): boolean {
  const { isAbsolute, relative, sep } = process.getBuiltinModule('node:path');
  const way = relative(directory, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** The package manager that each lockfile shows. */
export const LOCKFILES = {
  'package-lock.json': 'npm',
  'pnpm-lock.yaml': 'pnpm',
  'yarn.lock': 'yarn',
  'bun.lock': 'bun',
};
