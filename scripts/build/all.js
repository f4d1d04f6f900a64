// Builds every package without pnpm or turbo: npm runs this when it installs the repository from a git URL.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '../..');

/** @type {{ bundleDependencies: string[] }} Listed from the lowest layer up, which is the order to build in. */
const { bundleDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

for (const name of bundleDependencies) {
  const cwd = join(root, name.replace('@brood', 'packages'));
  execFileSync(process.execPath, [join(import.meta.dirname, 'package.js')], { cwd, stdio: 'inherit' });
}
