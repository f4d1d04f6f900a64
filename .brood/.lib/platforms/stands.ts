import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { inArm64Machine } from './arm64.ts';
import { fetchPackage, type Setting, type Stand } from './setting.ts';
import { underWine } from './wine.ts';

const BUN = '1.5.0';
const DENO = '2.9.6';

/** How each platform of conformance/platforms.js is had on Linux x64. */
export const STANDS = {
  linux: (setting) => directly(setting, [process.execPath]),
  'linux-portable': (setting) => directly(setting, [process.execPath], { BROOD_ENGINE: 'portable' }),
  'linux-arm64': inArm64Machine,
  async ps(setting) {
    const preload = join(setting.project, 'conformance/programs/as-macos.cjs');
    // On macOS, sh is bash.
    const node = [...(await covering(setting, ['/bin/sh'], '/bin/bash')), process.execPath];
    return directly(setting, node, { NODE_OPTIONS: `--require ${JSON.stringify(preload)}` });
  },
  async bun(setting) {
    const bun = await fetchBun(setting.runner);
    return directly(setting, [...(await withoutNode(setting)), bun], { DO_NOT_TRACK: '1' });
  },
  async deno(setting) {
    const deno = join(await fetchPackage(setting.runner, '@deno/linux-x64-glibc', DENO), 'deno');
    const env = { DENO_NO_UPDATE_CHECK: '1', DENO_DIR: join(setting.project, 'deno-cache') };
    return directly(setting, [...(await withoutNode(setting)), deno, 'run', '--allow-all'], env);
  },
  wine: underWine,
  'wine-portable': (setting) => underWine(setting, { BROOD_ENGINE: 'portable' }),
} satisfies Record<string, Stand>;

export async function fetchBun(runner: Setting['runner']): Promise<string> {
  return join(await fetchPackage(runner, '@oven/bun-linux-x64', BUN), 'bin/bun');
}

async function directly(
  { runner, suite }: Setting,
  runtime: readonly string[],
  env: Record<string, string> = {},
): Promise<boolean> {
  return (await runner.run([...runtime, ...suite], { env, stdin: 'ignore', throwOnError: false })).ok;
}

/** The guardian would fall back on any Node that it found, and so hide a fault. */
function withoutNode(setting: Setting): Promise<string[]> {
  const folders = ['/usr/bin', '/usr/local/bin', ...(process.env.PATH ?? '').split(':')];
  return covering(setting, folders.map((folder) => join(folder, 'node')).filter(existsSync), '/dev/null');
}

/** The words to put before a command so that it, and nothing else, finds `cover` in the place of `files`. */
async function covering({ runner, print }: Setting, files: string[], cover: string): Promise<string[]> {
  const mounts = files.map((_, index) => `mount --bind "$0" "\${${index + 1}}"`);
  const script = [...mounts, `shift ${files.length}`, 'exec "$@"'].join(' && ');
  const words = ['unshare', '--map-root-user', '--mount', 'sh', '-c', script, cover, ...files];
  if ((await runner.runWithCapture([...words, 'true'], { throwOnError: false })).ok) return words;
  print(`This machine allows no private mounts, so ${cover} does not stand in for ${files.join(', ')}.`);
  return [];
}
