import stringWidth from 'string-width';

const LONGEST_LABEL = 30;

/** Makes labels from the words of calls, all as wide as the widest of these. */
export function labeller(calls: readonly (readonly string[])[]): (words: readonly string[]) => string {
  const width = calls.reduce((widest, words) => Math.max(widest, stringWidth(label(words))), 0);
  return (words) => label(words) + ' '.repeat(Math.max(width - stringWidth(label(words)), 0));
}

function label(words: readonly string[]): string {
  const letters = [...(words.join(' ').replace(/\p{Cc}/gu, ' ') || '(root)')];
  return letters.length > LONGEST_LABEL
    ? `${letters.slice(0, LONGEST_LABEL - 3).join('')}...`
    : letters.join('');
}
