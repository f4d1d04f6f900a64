import { fs, path } from '../system/builtins.ts';
import { newMarker, numberOf } from '../tree/marker.ts';

const LINE_LENGTH = 96;

/**
 * A file with a line for each running tree, which the guardian reads once, after our death. Unlike messages down
 * a pipe, writing it wakes nobody and cannot block. It has no name, so it vanishes with its last descriptor.
 */
export class Ledger {
  readonly fd: number = openNameless();
  readonly #freeLines: number[] = [];
  #lines = 0;

  get isEmpty(): boolean {
    return this.#freeLines.length === this.#lines;
  }

  reserve(): number {
    return this.#freeLines.pop() ?? this.#lines++;
  }

  /** Writing at a position leaves the file's offset, which the guardian shares, at the start. */
  write(line: number, text: string): void {
    // Deno cannot write a string at a position.
    const bytes = Buffer.from(`${text.padEnd(LINE_LENGTH - 1)}\n`, 'latin1');
    fs.writeSync(this.fd, bytes, 0, bytes.length, line * LINE_LENGTH);
  }

  release(line: number): void {
    this.#freeLines.push(line);
    this.write(line, '');
  }
}

function openNameless(): number {
  let failure: unknown;
  for (const folder of ['/dev/shm', process.env.TMPDIR || '/tmp', '/tmp', '/var/tmp']) {
    try {
      const file = path.join(folder, `brood-${numberOf(newMarker())}`);
      const fd = fs.openSync(file, 'wx+', 0o600);
      fs.unlinkSync(file);
      return fd;
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
}
