import leven from 'leven';

const MOST = 3;

/** The known words that are nearest to a mistyped one, best first. */
export function suggest(word: string, known: readonly string[]): string[] {
  const typed = bare(word);
  // Longer than any name: not a slip of the finger, and slow to measure.
  if (typed === '' || typed.length > 100) return [];
  // A slip for every three letters. With more, short words would all be near each other.
  const reach = (candidate: string) =>
    Math.min(Math.floor(Math.min(typed.length, bare(candidate).length) / 3), 2);
  const scored = known
    .map((candidate) => ({ candidate, distance: distance(typed, bare(candidate)) }))
    .filter(({ candidate, distance }) => distance <= Math.max(reach(candidate), 0.5));
  const best = Math.min(...scored.map(({ distance }) => distance));
  return scored
    .filter(({ distance }) => distance < best + 1)
    .sort((a, b) => a.distance - b.distance)
    .slice(0, MOST)
    .map(({ candidate }) => candidate);
}

function bare(word: string): string {
  return word.replace(/^-+/, '').toLowerCase();
}

function distance(typed: string, candidate: string): number {
  if (typed === candidate) return 0;
  if (typed.length > 1 && candidate.startsWith(typed)) return 0.5;
  const edits = leven(typed, candidate);
  // Two letters that changed places are one slip, though two edits.
  const letters = (text: string) => [...text].sort().join('');
  return edits === 2 && letters(typed) === letters(candidate) ? 1 : edits;
}
