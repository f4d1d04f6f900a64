import { mask } from './secret.ts';

const PLAIN_WORD = /^[\w@%+=:,./-]+$/;

// What a terminal or a log reader would act on: control codes, line separators and changes of direction.
// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
const CONTROL = /[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;
const NAMED: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

// Colours and styles, what gcc and tput send along with them, and the two ends of a hyperlink.
// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
const COLOUR = /\x1b(?:\[[\d;:]*m|\[0?K|\(B|\]8;[^\x07\x1b\n]*(?:\x07|\x1b\\))/g;

/** Quotes text as one word for any POSIX shell. */
export function quoteForShell(text: string): string {
  return `'${withinSingleQuotes(text)}'`;
}

export function withinSingleQuotes(text: string): string {
  return text.replaceAll("'", `'\\''`);
}

/** A word as a person would type it. One with control characters takes the `$'…'` form of bash and zsh. */
export function showWord(text: string): string {
  if (PLAIN_WORD.test(text) || text === '***') return text;
  return hasControl(text) ? `$'${escapeControl(text.replace(/['\\]/g, '\\$&'))}'` : quoteForShell(text);
}

export function hasControl(text: string): boolean {
  return text.search(CONTROL) >= 0;
}

/** Drops colour codes, and masks `secrets`. One may hold such a code, or be cut in two by it. */
export function plainText(text: string, secrets: readonly string[]): string {
  return mask(mask(text, secrets).replace(COLOUR, ''), secrets);
}

/** Spells out control characters, except those in `keep`, so that the text is safe to print. */
export function escapeControl(text: string, keep = ''): string {
  return text.replace(CONTROL, (character) => {
    if (keep.includes(character)) return character;
    return NAMED[character] ?? Buffer.from(character).toString('hex').replace(/../g, '\\x$&');
  });
}
