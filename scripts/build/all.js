// Builds every package without pnpm or turbo: npm runs this when it installs the repository from a git URL.
import { execFileSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, readFileSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '../..');
const { npm_config_global: isGlobal, npm_config_global_prefix: prefix, npm_execpath: npm } = process.env;

if (isGlobal === 'true' && /git-clone/.test(root)) mendGlobalInstall();

/** @type {{ bundleDependencies: string[] }} Listed from the lowest layer up, which is the order to build in. */
const { bundleDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

for (const name of bundleDependencies) {
  const cwd = join(root, name.replace('@brood', 'packages'));
  execFileSync(process.execPath, [join(import.meta.dirname, 'package.js')], { cwd, stdio: 'inherit' });
}

/**
 * Under `npm install --global git+…`, npm prepares its temporary clone with a global install too. That brings no
 * build tools, and leaves a link to the clone in the place where the real install is about to unpack.
 */
function mendGlobalInstall() {
  const modules = process.platform === 'win32' ? 'node_modules' : 'lib/node_modules';
  const place = join(String(prefix), modules, 'brood');
  if (
    lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink() &&
    realpathSync(place) === realpathSync(root)
  ) {
    unlinkSync(place);
    mkdirSync(place);
  }
  if (existsSync(join(root, 'node_modules/rolldown'))) return;
  const flags = [
    '--global=false',
    '--location=project',
    `--prefix=${root}`,
    '--include=dev',
    '--ignore-scripts',
  ];
  execFileSync(process.execPath, [String(npm), 'install', ...flags], {
    stdio: 'inherit',
  });
}
