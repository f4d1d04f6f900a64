import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeFiles } from './files.ts';

export interface Container extends Disposable {
  /** Runs the words after it in the container. */
  readonly prefix: string[];
}

/** Starts a container that has only BusyBox, no network, and our folder `shared`. Podman keeps its state apart. */
export function startContainer(shared: string): Container {
  const folder = mkdtempSync(join(tmpdir(), 'brood-pod-'));
  const root = join(folder, 'root');
  writeFiles(root, { 'etc/os-release': 'NAME=BusyBox\n', 'etc/passwd': 'root:x:0:0::/:/bin/sh\n' });
  // A static BusyBox needs no libraries, and `ldd` then fails.
  const libraries = spawnSync('ldd', ['/bin/busybox'], { encoding: 'utf8' }).stdout.match(/\/\S+/g) ?? [];
  for (const file of ['/bin/busybox', ...libraries]) cpSync(file, join(root, file), { dereference: true });
  for (const name of execFileSync('/bin/busybox', ['--list'], { encoding: 'utf8' }).trim().split('\n')) {
    if (name !== 'busybox') symlinkSync('busybox', join(root, 'bin', name));
  }
  const own = [
    ...['--root', join(folder, 'storage'), '--runroot', join(folder, 'run'), '--tmpdir', join(folder, 'tmp')],
    ...['--storage-driver=vfs', '--cgroup-manager=cgroupfs', '--events-backend=none', '--runtime=runc'],
  ];
  const podman = (...words: string[]) => execFileSync('podman', [...own, ...words], { stdio: 'pipe' });
  const settings = [
    '--network=none',
    '--ulimit=nofile=1024:1024',
    '--ulimit=nproc=4096:4096',
    `--volume=${shared}:${shared}`,
  ];
  // It ends by itself, should nobody be left to remove it.
  podman('run', '--detach', '--name=far', ...settings, '--rootfs', root, 'sleep', '3600');
  return {
    prefix: ['podman', ...own, 'exec', '-i', '--detach-keys=', 'far'],
    [Symbol.dispose]() {
      podman('rm', '--force', '--time=0', 'far');
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
