import { join } from 'node:path';
import type { Runner } from '@brood/runner';
import { inRepository, manifestOf, PACKAGES } from './places.ts';

export const NPM_INSTALL = ['npm', 'install', '--no-audit', '--no-fund', '--prefer-offline'];

/** Packs the built packages into `folder`, and gives the files by package name. */
export async function packAll(runner: Runner, folder: string): Promise<Record<string, string>> {
  const folders = PACKAGES.map((name) => inRepository('packages', name));
  await runner.capture(['npm', 'pack', '--pack-destination', folder, ...folders], { cwd: folder });
  return Object.fromEntries(
    PACKAGES.map((name) => [`@brood/${name}`, join(folder, `brood-${name}-${manifestOf(name).version}.tgz`)]),
  );
}
