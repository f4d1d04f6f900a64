import { Writable } from 'node:stream';
import type { Output } from '../definition/surroundings.ts';

/** A line that never ends is passed on in parts of about this size, so that memory stays flat. */
const LONGEST_LINE = 1024 * 1024;
/** The most that is kept of the styles in force. */
const LONGEST_STYLE = 256;

const CSI = '\x1b\\[';
/** A style, or what takes the cursor back to redraw a line, and would wipe the prefix. */
const CONTROL = new RegExp(`${CSI}([\\d;:]*)m|(?:\r|${CSI}[01]?G|${CSI}[12]K)+(?!\r*\n)`, 'g');
const RESET = '\x1b[0m';
/** The codes that end a style, and those that start what they end. */
const ENDS: Readonly<Record<string, RegExp>> = {
  22: /^[12]$/,
  23: /^3$/,
  24: /^4$/,
  27: /^7$/,
  29: /^9$/,
  39: /^(3[0-8]|9[0-7])\b/,
  49: /^(4[0-8]|10[0-7])\b/,
};

/**
 * Passes on whole lines, each under a prefix, which a line that is redrawn keeps. A style that goes on over several
 * lines does not touch the prefix, or the lines of others. The text is not changed.
 */
export function prefixed(prefix: string, target: Output): Writable {
  // As latin1, each byte is one character, whatever the encoding.
  const lead = Buffer.from(prefix).toString('latin1');
  let open = '';
  let styles: string[] = [];

  const plain = () => (styles.length > 0 ? RESET : '');
  const start = () => lead + styles.map((codes) => `\x1b[${codes}m`).join('');
  const finish = (line: string): string => {
    const head = start();
    const body = line.replace(CONTROL, (control, codes: string | undefined) => {
      if (codes === undefined) return `${control}${control.endsWith('K') ? '\r' : ''}${plain()}${start()}`;
      styles = restyled(styles, codes);
      return control;
    });
    return styles.length > 0 ? `${head}${body.slice(0, -1)}${RESET}\n` : head + body;
  };
  const send = (lines: readonly string[], done: () => void) => {
    // A callback for every write would pile up in a loop that never yields.
    if (lines.length === 0 || target.write(Buffer.from(lines.map(finish).join(''), 'latin1'))) done();
    else target.write('', () => done());
  };

  return new Writable({
    write(chunk: Buffer, _, done) {
      const [first = '', ...rest] = chunk.toString('latin1').split('\n');
      const lines = [open + first, ...rest];
      open = lines.pop() as string;
      if (open.length > LONGEST_LINE) [lines[lines.length], open] = [open, ''];
      send(
        lines.map((line) => `${line}\n`),
        done,
      );
    },
    final: (done) => send(open === '' ? [] : [`${open}\n`], done),
  });
}

function restyled(before: readonly string[], codes: string): string[] {
  let styles = [...before];
  // An extended colour has numbers of its own.
  for (const code of codes.match(/[34]8;5;\d+|[34]8;2;\d+;\d+;\d+|[\d:]+/g) ?? ['0']) {
    const ended = ENDS[code];
    if (Number(code) === 0) styles = [];
    else styles = ended ? styles.filter((style) => !ended.test(style)) : [...styles, code];
  }
  return styles.slice(-LONGEST_STYLE);
}
