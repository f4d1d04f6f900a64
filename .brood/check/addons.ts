import { deepEqual, match, ok } from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Exec, exec, tool } from '@brood/cli';
import { compilerFor, SHIPPED } from '../../scripts/build/addon.js';
import { installCompilers } from '../.lib/addons.ts';
import { inRepository, scratchFolder } from '../.lib/places.ts';

const OLDEST_GLIBC = 28;
const MUSL = '/lib/ld-musl-x86_64.so.1';
const FROM_NODE = /^(?:napi|uv)_/;
/** Until glibc 2.34 these were in libutil, librt and libanl, which Node does not load. Their versions do not show it. */
const NOT_IN_LIBC =
  /^(?:openpty|forkpty|log(?:in|out|wtmp)|(?:aio|lio|mq|shm|timer)_|gai_[ces]|getaddrinfo_a)/;
const MACHINES: Record<string, string> = { 'linux-x64': 'X86-64', 'linux-arm64': 'AArch64' };

export default tool({
  desc: "Check that core's tarball has every addon, and that the Linux ones need only glibc 2.28 or musl",
  mixins: [exec({ exitOnError: true }), scratchFolder()],
  async run({ exec, scratch, print }) {
    await installCompilers('musl-gcc:musl-tools');
    await exec.capture(['npm', 'pack', '--pack-destination', scratch], {
      cwd: inRepository('packages/core'),
    });
    await exec.run(['tar', 'xf', String(readdirSync(scratch)[0])], { cwd: scratch });
    const folder = join(scratch, 'package/dist/native');
    const expected = Object.keys(SHIPPED).flatMap((target) => [`${target}.node`, `${target}.sum`]);
    deepEqual(readdirSync(folder).sort(), expected.sort());

    for (const [target, machine] of Object.entries(MACHINES)) {
      const file = join(folder, `${target}.node`);
      const headers = await exec.capture(['readelf', '--file-header', '--dynamic', '--version-info', file]);
      ok(headers.includes(machine), `${target} is for another processor`);
      ok(!/NEEDED|GLIBC_/.test(headers), `${target} names a library, or a version of one`);
      const needed = (await symbolsOf(exec, file)).filter(({ isNeeded }) => isNeeded).map(({ name }) => name);
      const fromLibc = needed.filter((name) => !FROM_NODE.test(name));
      ok(fromLibc.includes('clone'), `The symbols of ${target} were not read`);
      const offered = { [`glibc 2.${OLDEST_GLIBC}`]: await oldGlibc(exec, target), musl: await musl(exec) };
      for (const [library, names] of Object.entries(offered)) {
        const absent = fromLibc.filter((name) => !names.includes(name));
        deepEqual(absent, [], `${target} needs what ${library} lacks: ${absent.join(', ')}`);
      }
      print(`${target}: glibc 2.${OLDEST_GLIBC} and musl have all ${fromLibc.length} symbols that it needs.`);
      if (target !== 'linux-x64') continue;
      await loadUnderMusl(exec, scratch, file, needed);
      print(`${target}: musl's loader loads it.`);
    }

    const tables = await exec.capture(['x86_64-w64-mingw32-objdump', '-p', join(folder, 'win32-x64.node')]);
    match(tables, /pei-x86-64.*napi_register_module_v1/s);
    deepEqual(tables.match(/(?<=DLL Name: ).*/g), ['KERNEL32.dll', 'msvcrt.dll']);
    print('win32-x64: it needs only libraries that every Windows has.');
  },
});

interface ElfSymbol {
  readonly name: string;
  /** The 28 of GLIBC_2.28. */
  readonly minor: number;
  readonly isDefined: boolean;
  readonly isNeeded: boolean;
}

async function symbolsOf(exec: Exec, file: string): Promise<ElfSymbol[]> {
  const table = await exec.capture(['readelf', '--dyn-syms', '--wide', file]);
  const rows = table.matchAll(/ (GLOBAL|WEAK) .* (UND|\d+) (\w+)(?:@+GLIBC_2\.(\d+))?/g);
  return [...rows].map(([, binding, section, name = '', minor]) => ({
    name,
    minor: Number(minor),
    isDefined: section !== 'UND',
    isNeeded: section === 'UND' && binding === 'GLOBAL',
  }));
}

/** Today's glibc records the release in which each of its symbols came. */
async function oldGlibc(exec: Exec, target: string): Promise<string[]> {
  const symbols: ElfSymbol[] = [];
  const loader = target === 'linux-x64' ? 'ld-linux-x86-64.so.2' : 'ld-linux-aarch64.so.1';
  for (const library of ['libc.so.6', 'libpthread.so.0', loader]) {
    const file = await exec.capture([compilerFor(target), `-print-file-name=${library}`]);
    symbols.push(...(await symbolsOf(exec, file.trim())));
  }
  return symbols
    .filter(({ name, minor, isDefined }) => isDefined && minor <= OLDEST_GLIBC && !NOT_IN_LIBC.test(name))
    .map(({ name }) => name);
}

/** musl has no versions, and the same interface on both processors. */
async function musl(exec: Exec): Promise<string[]> {
  return (await symbolsOf(exec, MUSL)).filter(({ isDefined }) => isDefined).map(({ name }) => name);
}

/** In a program that stands in for Node, with empty functions under the names of Node's. */
async function loadUnderMusl(exec: Exec, cwd: string, file: string, needed: string[]): Promise<void> {
  const source = `#include <dlfcn.h>
    #include <stdio.h>
    ${needed.flatMap((name) => (FROM_NODE.test(name) ? `void ${name}(void) {}` : [])).join('\n')}
    int main(int count, char **words) { return dlopen(words[count - 1], RTLD_NOW) ? 0 : (puts(dlerror()), 1); }`;
  writeFileSync(join(cwd, 'host.c'), source);
  await exec.run(['musl-gcc', '-rdynamic', 'host.c', '-o', 'host'], { cwd });
  await exec.run([join(cwd, 'host'), file]);
}
