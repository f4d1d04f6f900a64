import stringWidth from 'string-width';
import wrapAnsi from 'wrap-ansi';

/** A name, and the text that stands beside it. */
export type Row = readonly [label: string, text: string];

const INDENT = '  ';
const GAP = 2;

/** Stands for a space at which a line may not break. It is a noncharacter, which no text holds. */
const GLUE = '\ufdd0';

/** Text that `wrap` leaves on one line, with its spaces. */
export const unbreakable = (text: string): string => text.replace(/\s/g, GLUE);

/** Wraps a paragraph by display width. */
export function wrap(text: string, width: number): string[] {
  const compact = text.replace(/[ \t\r\n]+/g, ' ').trim();
  // Text without spaces, as Chinese and Japanese are, has to be broken anywhere. A path or a URL must not be.
  const hard = /[\u2e80-\ud7ff]/.test(compact) && !compact.includes(GLUE);
  return wrapAnsi(compact, Math.max(width, 1), { hard }).replaceAll(GLUE, ' ').split('\n');
}

/** Wraps paragraphs and list items, and leaves indented lines as they are. */
export function wrapText(text: string, width: number): string[] {
  const blocks: string[] = [];
  for (const line of text.split('\n')) {
    const last = blocks.at(-1);
    const continues = /^\S/.test(line) && !/^[-*] /.test(line) && last !== undefined && /^\S/.test(last);
    if (continues) blocks[blocks.length - 1] = `${last} ${line}`;
    else blocks.push(line);
  }
  return blocks.flatMap((block) => {
    if (/^[-*] /.test(block)) return hang(block.slice(0, 2), block.slice(2), width);
    return /^\S/.test(block) ? wrap(block, width) : [block.trimEnd()];
  });
}

/** Wraps text after a lead, with later lines starting under the first. */
export function hang(lead: string, text: string, width: number): string[] {
  const margin = stringWidth(lead);
  return wrap(text, width - margin).map((line, index) => (index === 0 ? lead : ' '.repeat(margin)) + line);
}

/** Where the text of these rows starts. A label that would take too much of the line does not count. */
export function textColumn(rows: readonly Row[], width: number): number {
  const most = Math.min(36, Math.floor(width * 0.45));
  const ends = rows.map(([label]) => INDENT.length + stringWidth(label) + GAP).filter((end) => end <= most);
  return ends.reduce((a, b) => Math.max(a, b), 8);
}

export function table(rows: readonly Row[], column: number, width: number): string[] {
  return rows.flatMap(([label, text]) => {
    const head = INDENT + label;
    if (text === '') return [head];
    const lines = wrapText(text, width - column).map((line) => line && ' '.repeat(column) + line);
    const used = stringWidth(head);
    if (used + GAP > column) return [head, ...lines];
    return [head + (lines[0] ?? '').slice(used), ...lines.slice(1)];
  });
}

/** A row whose text is cut where it would have been wrapped. */
export function oneLine([label, text]: Row, column: number, width: number): string {
  const head = INDENT + label + ' '.repeat(Math.max(column - stringWidth(INDENT + label), GAP));
  const room = width - stringWidth(head);
  const lines = wrap(text, room);
  return (head + (lines.length > 1 ? `${wrap(text, room - 3)[0]}...` : lines[0])).trimEnd();
}
