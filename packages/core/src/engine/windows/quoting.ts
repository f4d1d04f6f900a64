// A process gets one line, which it splits by itself.

/** One argument, by the rules of the C runtime. Wildcards and apostrophes are quoted for those that would read them. */
export function quoteForProgram(word: string): string {
  return /^[^\s"'*?[{]+$/.test(word) ? word : enclose(word, '\\"');
}

/**
 * One argument of a batch file. cmd.exe reads it twice, the second time where the file says `%*`, and carets last only
 * once. Quotes last, so all stays between them, and a quote is doubled. They do not hide a `%`. That is followed by an
 * empty slice of a variable, which leaves it nothing to pair with.
 */
export function quoteForBatch(word: string): string {
  return /^[\w@+:./\\-]+$/.test(word) ? word : enclose(word, '""').replaceAll('%', '%%cd:~,%');
}

/** Backslashes are special only before a quote. */
function enclose(word: string, quote: string): string {
  const doubled = word.replace(/\\+/g, (run, at) =>
    (word[at + run.length] ?? '"') === '"' ? run + run : run,
  );
  return `"${doubled.replaceAll('"', quote)}"`;
}
