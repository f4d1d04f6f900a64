import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const FLAGS = [
  ...['-std=gnu11', '-O2', '-shared', '-fPIC', '-pthread', '-fvisibility=hidden'],
  ...['-Wall', '-Wextra', '-Wshadow', '-Werror'],
  // `now`: the child borrows the parent's memory, so it must not run the lazy symbol resolver.
  // `nodelete`: a thread that reaps an ended Worker's children outlives the Worker that loaded the addon.
  '-Wl,-z,now,-z,nodelete',
];

/**
 * Compiles the native engine. A machine that cannot compile gets a note, which `engineInfo()` reports.
 * A compiler that works but rejects the sources fails the build.
 * @param {{ sources: string, output: string, flags?: string[] }} paths
 */
export function buildAddon({ sources, output, flags = [] }) {
  if (process.platform !== 'linux') return;
  mkdirSync(output, { recursive: true });
  const compiler = process.env.CC || 'cc';
  const headers = join(dirname(process.execPath), '../include/node');
  const obstacle = findObstacle(compiler, headers);
  if (obstacle) {
    writeFileSync(join(output, 'not-built.txt'), obstacle);
    console.warn(`The native engine was not built: ${obstacle}. Brood will use the portable engine.`);
    return;
  }
  const files = readdirSync(sources)
    .filter((name) => name.endsWith('.c'))
    .map((name) => join(sources, name));
  const target = join(output, `linux-${process.arch}.node`);
  const args = [...FLAGS, ...flags, '-isystem', headers, ...files, '-o', target];
  if (spawnSync(compiler, args, { stdio: 'inherit' }).status !== 0) {
    throw new Error('The native engine did not compile');
  }
}

/**
 * @param {string} compiler
 * @param {string} headers
 * @returns {string | undefined}
 */
function findObstacle(compiler, headers) {
  const probe = spawnSync(compiler, ['-x', 'c', '-fsyntax-only', '-'], { input: '#include <sys/wait.h>\n' });
  if (probe.status !== 0) return `no working C compiler was found (tried ${compiler})`;
  if (!existsSync(join(headers, 'node_api.h'))) return "Node's C headers are not installed";
  return undefined;
}
