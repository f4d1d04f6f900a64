const LONGEST_LINE = 4000;
const LONGEST_TEXT = 16_000;

/** Text that is short enough to print. A line keeps both ends: the one names a thing, and the other says what is wrong. */
export function bounded(text: string): string {
  if (text.length <= LONGEST_LINE) return text;
  const lines = text.split('\n').map((line) => shortened(line, LONGEST_LINE));
  return shortened(lines.join('\n'), LONGEST_TEXT);
}

function shortened(text: string, limit: number): string {
  if (text.length <= limit) return text;
  const kept = limit / 2 - 25;
  const gap = `[… ${text.length - 2 * kept} characters are left out …]`;
  return `${text.slice(0, kept)}${gap}${text.slice(-kept)}`.toWellFormed();
}
