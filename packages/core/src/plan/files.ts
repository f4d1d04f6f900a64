import type { BigIntStats } from 'node:fs';
import { showWord } from '../checking/quote.ts';
import { toPath } from '../checking/rules.ts';
import { OptionError, reasonOf } from '../errors.ts';
import type { FileTarget } from '../options/targets.ts';
import { fs } from '../system/builtins.ts';
import { StartFailure } from './start-failure.ts';

/** For a declared file, `fd` is set when the files are opened. */
export interface Descriptor {
  readonly fd: number;
}

interface Declared {
  readonly path: string;
  readonly use: 'read' | 'write' | 'append';
  readonly mode: number | undefined;
  readonly mustBlock: boolean;
  fd: number;
  /** Inode numbers can be too large for a plain number. */
  stats?: BigIntStats | undefined;
}

/**
 * The files of one command or pipe. They open together, so that none is emptied unless all can be opened, and a
 * file named twice is opened once, so that its writers do not overwrite each other.
 */
export class Files {
  readonly #declared: Declared[] = [];
  readonly #opened: number[] = [];
  readonly #spared: (number | string | Buffer)[] = [];
  readonly #extras: number[] = [];

  /** `target` is the child's descriptor that the file will be, if it is given to one. */
  declare({ file, append, mode }: FileTarget, target?: number): Descriptor {
    const use = target === 0 ? 'read' : append ? 'append' : 'write';
    const declared: Declared = { path: toPath(file), use, mode, mustBlock: Number(target) > 2, fd: -1 };
    this.#declared.push(declared);
    return declared;
  }

  /** Names a descriptor or a path that the caller reads the input from, and which no output may therefore be. */
  spare(input: number | string | Buffer): void {
    this.#spared.push(input);
  }

  /** Names a descriptor that the child gets above 2. It is input if it is open for reading only. */
  spareIfInput(fd: number): void {
    this.#extras.push(fd);
  }

  /** Throws a StartFailure, or an OptionError for uses that would destroy data. The caller closes in any case. */
  open(): void {
    if (this.#declared.length === 0) return;
    for (const file of this.#declared) file.stats = identify(file.path);
    const inputs = [...this.#spared, ...this.#extras.filter(isReadOnlyFile)].map((input) => ({
      use: 'read' as const,
      stats: identify(input),
    }));
    const everyUse = [...this.#declared, ...inputs];
    for (const file of this.#declared) this.#checkUses(file, everyUse);
    // Inputs first: a missing one should not leave new, empty outputs behind.
    const inOrder = this.#declared.toSorted((a, b) => Number(b.use === 'read') - Number(a.use === 'read'));
    for (const file of inOrder) attempt(file, () => this.#open(file));
    for (const file of inOrder) {
      if (file.use === 'write' && file.stats?.isFile()) attempt(file, () => fs.ftruncateSync(file.fd));
    }
  }

  close(): void {
    for (const fd of this.#opened.splice(0)) fs.closeSync(fd);
  }

  #checkUses(file: Declared, others: readonly Pick<Declared, 'use' | 'stats'>[]): void {
    const clash = others.find((other) => isSameFile(file, other) && other.use !== file.use);
    if (clash) {
      const uses = [file.use, clash.use].includes('read') ? 'input and output' : 'emptied and appended to';
      throw new OptionError(`The file ${showWord(file.path)} cannot be both ${uses}`);
    }
    if (file.use === 'read' && isNamedPipe(file) && descriptorNamed(file.path) === undefined) {
      throw new OptionError(
        `Option stdin is the named pipe ${showWord(file.path)}, and waiting for its writer would block this ` +
          'process. Open it with fs.promises.open and pass the descriptor',
      );
    }
  }

  #open(file: Declared): void {
    const { O_RDONLY, O_WRONLY, O_CREAT, O_APPEND, O_NONBLOCK, O_NOCTTY } = fs.constants;
    const access = { read: O_RDONLY, write: O_WRONLY | O_CREAT, append: O_WRONLY | O_CREAT | O_APPEND };
    // A terminal that is opened for the child must not become this process's own.
    const flags = access[file.use] | O_NOCTTY;
    const own = file.use === 'read' && isNamedPipe(file) ? descriptorNamed(file.path) : undefined;
    if (own !== undefined) {
      file.fd = own;
      return;
    }
    // Opening a pipe or a serial line waits for its other end, unless it is non-blocking. Engines make descriptors
    // 0 to 2 blocking again, and sinks need no more. For any other it is opened anew, now that this will not wait.
    const mayWait = file.stats?.isFIFO() || file.stats?.isCharacterDevice();
    for (const extra of !mayWait ? [0] : file.mustBlock ? [O_NONBLOCK, 0] : [O_NONBLOCK]) {
      file.fd = fs.openSync(file.path, flags | extra, file.mode);
      this.#opened.push(file.fd);
    }
    file.stats = identify(file.fd);
    const twin = this.#declared.find((other) => other !== file && other.fd >= 0 && isSameFile(file, other));
    if (twin) file.fd = twin.fd;
  }
}

function isReadOnlyFile(fd: number): boolean {
  try {
    // Node has no fcntl. To a regular file, writing nothing does nothing.
    if (identify(fd)?.isFile()) fs.writeSync(fd, Buffer.alloc(0));
    return false;
  } catch {
    return true;
  }
}

function identify(file: string | number | Buffer): BigIntStats | undefined {
  try {
    return typeof file === 'number'
      ? fs.fstatSync(file, { bigint: true })
      : fs.statSync(file, { bigint: true });
  } catch {
    return undefined;
  }
}

/** A pipe that has no name, as from a shell's `|` or `<(…)`, can be reached through /proc, but has no real path. */
function isNamedPipe({ path, stats }: Declared): boolean {
  try {
    return stats?.isFIFO() === true && fs.realpathSync.native(path) !== '';
  } catch {
    return false;
  }
}

/** The descriptor of ours that a path such as /dev/stdin stands for. */
function descriptorNamed(path: string): number | undefined {
  const match = /^\/dev\/stdin$|^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path);
  return match ? Number(match[1] ?? 0) : undefined;
}

function isSameFile({ stats: a }: Declared, { stats: b }: Pick<Declared, 'stats'>): boolean {
  return a?.isFile() === true && a.dev === b?.dev && a.ino === b.ino;
}

function attempt(file: Declared, action: () => void): void {
  try {
    action();
  } catch (error) {
    const cause = error as NodeJS.ErrnoException;
    const why =
      cause.code === 'ENXIO' && file.stats?.isFIFO() ? 'nothing reads this named pipe' : reasonOf(cause);
    throw new StartFailure(cause, 'descriptors', `the file ${showWord(file.path)} cannot be opened: ${why}`);
  }
}
