/** Shows control characters as escapes, so that a user's text cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\t\n -~\xa0-\uffff]/g, (c) => `\\x${c.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

export function quoted(text: string): string {
  return printable(JSON.stringify(text));
}
/** The start of a text, as one line that a message can hold. */
export function inBrief(text: string): string {
  const [longest, line] = [200, text.trim().replace(/\s*\n\s*/g, ' ')];
  return printable(line.length > longest ? `${line.slice(0, longest)}...` : line);
}
