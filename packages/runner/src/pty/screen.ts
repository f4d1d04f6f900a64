// biome-ignore-all lint/suspicious/noControlCharactersInRegex: escape sequences are the subject

const SEQUENCE = /\x1b(?:\[([?>]?)([\d;]*)([A-Za-z])|\](1[01]);\?(\x07|\x1b\\))/g;
/** Longer than any sequence that matters here. */
const LONGEST = 64;

/** The private modes that spoil a shell's prompt, and how each is to be left: cursor keys, cursor, screens, mouse, paste. */
const RESTING = new Map([
  ...[1, 47, 1047, 1049, 1000, 1002, 1003, 1004, 1006, 2004, 2026].map(
    (mode) => [String(mode), 'l'] as const,
  ),
  ...[7, 25].map((mode) => [String(mode), 'h'] as const),
]);

/** As much of a terminal as it takes to answer a program's queries, and to undo its modes. It draws nothing. */
export class Screen {
  columns: number;
  rows: number;
  readonly #changed = new Set<string>();
  /** Where the cursor was last sent. Programs learn the size by sending it far away, and asking where it is. */
  #cursor = [1, 1];
  #unfinished = '';

  constructor(columns: number, rows: number) {
    this.columns = columns;
    this.rows = rows;
  }

  /** What puts back the modes that the output has left changed. */
  get undoing(): string {
    return [...this.#changed].map((mode) => `\x1b[?${mode}${RESTING.get(mode)}`).join('');
  }

  /** Gives the answers to the queries that this chunk completes. */
  show(chunk: Buffer): string {
    if (this.#unfinished === '' && !chunk.includes(0x1b)) return '';
    const text = this.#unfinished + chunk.toString('latin1');
    let [answers, end] = ['', 0];
    for (const match of text.matchAll(SEQUENCE)) {
      const [whole, prefix = '', parameters = '', command, colour, terminator] = match;
      // White on black.
      const rgb = colour === '10' ? 'ffff/ffff/ffff' : '0000/0000/0000';
      answers += command
        ? this.#obey(prefix + command, parameters)
        : `\x1b]${colour};rgb:${rgb}${terminator}`;
      end = match.index + whole.length;
    }
    const start = text.indexOf('\x1b', Math.max(end, text.length - LONGEST));
    this.#unfinished = start < 0 ? '' : text.slice(start);
    return answers;
  }

  #obey(command: string, parameters: string): string {
    if (command === 'H' || command === 'f') this.#cursor = parameters.split(';').map(Number);
    for (const mode of command === '?h' || command === '?l' ? parameters.split(';') : []) {
      if (RESTING.has(mode) && RESTING.get(mode) !== command[1]) this.#changed.add(mode);
      else this.#changed.delete(mode);
    }
    switch (`${command}${Number(parameters)}`) {
      case 'c0':
        return '\x1b[?1;2c';
      case '>c0':
        return '\x1b[>0;0;0c';
      case 'n5':
        return '\x1b[0n';
      case 'n6':
        return `\x1b[${Math.min(this.#cursor[0] || 1, this.rows)};${Math.min(this.#cursor[1] || 1, this.columns)}R`;
      case 't18':
        return `\x1b[8;${this.rows};${this.columns}t`;
      default:
        return '';
    }
  }
}
