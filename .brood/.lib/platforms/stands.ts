import { join } from 'node:path';
import { fetchPackage, type Setting, type Stand } from './setting.ts';
import { underWine } from './wine.ts';

const BUN = '1.5.0';
const DENO = '2.9.6';

/** How each platform of conformance/platforms.js is had on Linux x64. */
export const STANDS = {
  linux: (setting) => directly(setting, [process.execPath]),
  'linux-portable': (setting) => directly(setting, [process.execPath], { BROOD_ENGINE: 'portable' }),
  ps: (setting) => {
    const preload = join(setting.project, 'conformance/programs/as-macos.cjs');
    return directly(setting, [process.execPath], { NODE_OPTIONS: `--require ${JSON.stringify(preload)}` });
  },
  async bun(setting) {
    const folder = await fetchPackage(setting.runner, '@oven/bun-linux-x64', BUN);
    return directly(setting, [join(folder, 'bin/bun')], { DO_NOT_TRACK: '1' });
  },
  async deno(setting) {
    const folder = await fetchPackage(setting.runner, '@deno/linux-x64-glibc', DENO);
    const env = { DENO_NO_UPDATE_CHECK: '1', DENO_DIR: join(setting.project, 'deno-cache') };
    return directly(setting, [join(folder, 'deno'), 'run', '--allow-all'], env);
  },
  wine: underWine,
} satisfies Record<string, Stand>;

async function directly(
  { runner, suite }: Setting,
  runtime: readonly string[],
  env: Record<string, string> = {},
): Promise<boolean> {
  return (await runner.run([...runtime, ...suite], { env, stdin: 'ignore', throwOnError: false })).ok;
}
