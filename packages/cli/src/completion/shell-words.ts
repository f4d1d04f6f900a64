/** A command line up to the cursor, as a POSIX shell would split it. Nothing is expanded. */
export interface SplitLine {
  /** The last is the word under the cursor, which may be empty. */
  readonly words: string[];
  /** The quote that is still open at the cursor. */
  readonly quote: string;
}

export function splitLine(line: string): SplitLine {
  const words: string[] = [];
  let word: string | undefined;
  let quote = '';
  for (let at = 0; at < line.length; at++) {
    const char = line.charAt(at);
    const next = line.charAt(at + 1);
    if (char === '\\' && (quote === '' || (quote === '"' && '$`"\\\n'.includes(next)))) {
      if (next !== '\n') word = (word ?? '') + next;
      at++;
    } else if (char === quote || (quote === '' && (char === '"' || char === "'"))) {
      quote = quote === '' ? char : '';
      word ??= '';
    } else if (quote === '' && ' \t\n'.includes(char)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else {
      word = (word ?? '') + char;
    }
  }
  return { words: [...words, word ?? ''], quote };
}

/** Text to put on a command line after `quote`, such that it stays text. */
export function escapeWord(text: string, quote: string): string {
  if (quote === "'") return text.replaceAll("'", String.raw`'\''`);
  // History expansion cannot be escaped between double quotes, so the quotes are closed around it.
  if (quote === '"') return text.replace(/[$`"\\]/g, '\\$&').replaceAll('!', String.raw`"\!"`);
  return text.replace(/[^\w@%+=:,./\u0080-\uffff-]/g, '\\$&');
}
