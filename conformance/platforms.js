/**
 * Where the suite runs. `engine` is the one that Brood must choose there, and `how` says what stands behind the name.
 * `slowness` multiplies the time after which a case counts as hung, and `own` names a file of own-cases/.
 * @satisfies {Record<string, { title: string, engine: 'native' | 'portable', how: string, slowness?: number, own?: string }>}
 */
export const PLATFORMS = {
  linux: { title: 'Linux x64', engine: 'native', how: 'Node 20' },
  'linux-portable': { title: 'Linux x64', engine: 'portable', how: 'Node 20' },
  'linux-arm64': {
    title: 'Linux arm64',
    engine: 'native',
    how: "Node 20 in a virtual machine, emulated by QEMU, with Debian's kernel and BusyBox",
    slowness: 5,
  },
  ps: {
    title: 'The path that macOS takes',
    engine: 'portable',
    how: 'Node 20 on Linux, told that it is on macOS, with the `ps` of procps, and bash as `sh`',
  },
  bun: { title: 'Bun', engine: 'portable', how: 'Bun 1.5 on Linux x64' },
  deno: { title: 'Deno', engine: 'portable', how: 'Deno 2.9 on Linux x64, with `--allow-all`' },
  wine: {
    title: 'Windows Node under Wine',
    engine: 'native',
    how: 'Node 22 for Windows, under Wine 8',
    own: 'windows',
  },
  'wine-portable': {
    title: 'Windows Node under Wine',
    engine: 'portable',
    how: 'The same, with `BROOD_ENGINE=portable`',
    own: 'windows',
  },
  macos: { title: 'macOS', engine: 'portable', how: '**Never run.** The GitHub workflow has a job for it' },
  windows: {
    title: 'Windows',
    own: 'windows',
    engine: 'native',
    how: '**Never run.** The GitHub workflow has a job for it',
  },
};
