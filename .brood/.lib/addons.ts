import { needPrograms } from './system-packages.ts';

/** As program:package. A compiler's package only recommends the headers of its C library. */
const COMPILERS = [
  'cc:build-essential',
  'aarch64-linux-gnu-gcc:gcc-aarch64-linux-gnu',
  'aarch64-linux-gnu-gcc:libc6-dev-arm64-cross',
  'x86_64-w64-mingw32-gcc:gcc-mingw-w64-x86-64-win32',
];

/** Installs what builds the addons of other systems. `npm pack` then puts them all in core's tarball. */
export function installCompilers(...others: string[]): Promise<void> {
  return needPrograms([...COMPILERS, ...others]);
}
