import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { checksum } from '../../packages/core/src/system/checksum.js';

/** The addons that a release holds, and the compiler that makes each on another system. */
export const SHIPPED = {
  'linux-x64': 'x86_64-linux-gnu-gcc',
  'linux-arm64': 'aarch64-linux-gnu-gcc',
  'win32-x64': 'x86_64-w64-mingw32-gcc',
};

const LOCAL = `${process.platform}-${process.arch}`;
const HEADERS = join(dirname(process.execPath), '../include/node');
const FLAGS = ['-std=gnu11', '-O2', '-shared', '-Wall', '-Wextra', '-Wshadow', '-Werror'];

/** @type {Record<string, { folder: string, header: string, flags: string[], shipping: string[] }>} */
const SYSTEMS = {
  linux: {
    folder: '.',
    header: 'sys/wait.h',
    // `now`: the child borrows the parent's memory, so it must not run the lazy symbol resolver.
    // `nodelete`: a thread that reaps an ended Worker's children outlives the Worker that loaded the addon.
    flags: ['-fPIC', '-pthread', '-fvisibility=hidden', '-Wl,-z,now,-z,nodelete'],
    // Linked to no C library, it names no version of one, and takes its functions from the one that Node has loaded.
    // Fortified calls are glibc's alone.
    shipping: ['-s', '-nostdlib', '-U_FORTIFY_SOURCE', '-lgcc'],
  },
  win32: {
    folder: 'windows',
    header: 'windows.h',
    flags: ['-D_WIN32_WINNT=0x0A00', '-static', '-Wl,--dynamicbase,--nxcompat,--no-insert-timestamp'],
    shipping: ['-s'],
  },
};

/**
 * @typedef {object} Build
 * @property {string} sources
 * @property {string} output
 * @property {string} [target] Such as `linux-arm64`. By default this machine.
 * @property {string[]} [flags] For a build that stays on this machine. They replace those that make it fit others.
 */

/**
 * Compiles an addon, and writes its checksum beside it. A compiler that works but rejects the sources is an error.
 * @param {Build} build
 * @returns {string | undefined} Why it cannot be built here. That is also left in a note, which `engineInfo()` reports.
 */
export function buildAddon({ sources, output, target = LOCAL, flags }) {
  const system = SYSTEMS[String(target.split('-')[0])];
  if (!system) return undefined;
  mkdirSync(output, { recursive: true });
  const stem = join(output, target);
  const compiler = compilerFor(target);
  const obstacle = findObstacle(compiler, system.header);
  if (obstacle) {
    writeFileSync(`${stem}.not-built`, obstacle);
    return obstacle;
  }
  const folder = join(sources, system.folder);
  const files = readdirSync(folder)
    .filter((name) => name.endsWith('.c'))
    .map((name) => join(folder, name));
  // A process may have the old file mapped, so it is replaced and never written to.
  const draft = `${stem}.${process.pid}.draft`;
  const last = flags ?? (target in SHIPPED ? system.shipping : []);
  const args = [...FLAGS, ...system.flags, '-isystem', HEADERS, ...files, ...last, '-o', draft];
  if (spawnSync(compiler, args, { stdio: 'inherit' }).status !== 0)
    throw new Error(`The addon for ${target} did not compile`);
  const sum = checksum(readFileSync(draft));
  renameSync(draft, `${stem}.node`);
  writeFileSync(draft, sum);
  renameSync(draft, `${stem}.sum`);
  rmSync(`${stem}.not-built`, { force: true });
  return undefined;
}

/**
 * `CC` names this machine's compiler, and a variable such as `CC_LINUX_ARM64` that of any target.
 * @param {string} target
 */
export function compilerFor(target) {
  const usual =
    target === LOCAL ? process.env.CC || 'cc' : SHIPPED[/** @type {keyof typeof SHIPPED} */ (target)];
  return process.env[`CC_${target.toUpperCase().replace('-', '_')}`] || usual;
}

/**
 * @param {string} compiler
 * @param {string} header
 * @returns {string | undefined}
 */
function findObstacle(compiler, header) {
  const probe = spawnSync(compiler, ['-x', 'c', '-fsyntax-only', '-'], { input: `#include <${header}>\n` });
  if (probe.status !== 0) return `no working C compiler was found (tried ${compiler})`;
  if (!existsSync(join(HEADERS, 'node_api.h'))) return "Node's C headers are not installed";
  return undefined;
}
