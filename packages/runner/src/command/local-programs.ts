import {
  DEFAULT_PATH,
  inspect,
  ownVariable,
  reveal,
  type SpawnOptions,
  toPath,
  warn,
} from '@brood/core/internal';

const path = process.getBuiltinModule('node:path');
const isWindows = process.platform === 'win32';

/** `env`, with the `node_modules/.bin` of a directory and of its parents at the start of PATH. */
export function withLocalPrograms(
  from: true | string | URL,
  { env = {}, cwd = '.', chroot }: Pick<SpawnOptions, 'env' | 'cwd' | 'chroot'>,
): SpawnOptions['env'] {
  const bins = binsAbove(
    toPath(from === true ? cwd : from),
    chroot === undefined ? undefined : toPath(chroot),
  );
  if (bins.length === 0) return env;
  // Windows spells it Path.
  const name = (isWindows && Object.keys(env).findLast((key) => /^path$/i.test(key))) || 'PATH';
  const given = reveal(env[name])?.text ?? env[name] ?? (isWindows ? ownVariable(name) : process.env.PATH);
  return { ...env, [name]: [...bins, given || DEFAULT_PATH].join(path.delimiter) };
}

/** Like npm's list, but without parents in which anyone could have left a program, such as /tmp. */
function binsAbove(start: string, root: string | undefined): string[] {
  const statOf = (place: string) => inspect(root === undefined ? place : path.join(root, place));
  // Our own directory may have been deleted, and then has no name.
  if (root === undefined && !path.isAbsolute(start) && !inspect('.')?.nlink) return [];
  const folders = [root === undefined ? path.resolve(start) : path.resolve('/', start)];
  for (const folder of folders) if (path.dirname(folder) !== folder) folders.push(path.dirname(folder));
  return folders.flatMap((folder, index) => {
    const bin = path.join(folder, 'node_modules', '.bin');
    if (!statOf(bin) || (index > 0 && !isWindows && (statOf(folder)?.mode ?? 0) & 0o002)) return [];
    if (!bin.includes(path.delimiter)) return [bin];
    warn(`Programs are not sought in ${bin}, since a name in PATH cannot contain '${path.delimiter}'`);
    return [];
  });
}
