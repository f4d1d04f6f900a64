import { delimiter, dirname } from 'node:path';
import type { Runner } from '@brood/runner';

const VERSION = '26.15.1';

/** Fetches the current Node from its npm package. `env` makes it the `node` of other programs too. */
export async function currentNode(runner: Runner): Promise<{ node: string; env: { PATH: string } }> {
  const name = `node-${process.platform}-${process.arch}@${VERSION}`;
  const node = (
    await runner.capture(['npx', '--yes', '--package', name, 'node', '-p', 'process.execPath'])
  ).trim();
  return { node, env: { PATH: dirname(node) + delimiter + process.env.PATH } };
}
