import type { ToolSource } from './settings.ts';

/** The path of a file or directory in the nearest `.data/` that has it. */
export function findData({ dataDirectories }: ToolSource, path: string, type?: string): string | undefined {
  const { statSync, existsSync } = process.getBuiltinModule('node:fs');
  const { join } = process.getBuiltinModule('node:path');
  return dataDirectories
    .map((directory) => join(directory, path))
    .find(
      (found) => existsSync(found) && (!type || statSync(found).isDirectory() === (type === 'directory')),
    );
}
