/** The candidate that `given` most likely was meant to be, if any is close. */
export function nearest(given: string, candidates: readonly string[]): string | undefined {
  const typed = given.toLowerCase().slice(0, 64);
  let best: string | undefined;
  let least = Math.max(2, typed.length / 3) + 0.5;
  for (const candidate of candidates) {
    const name = candidate.toLowerCase();
    const isPart = Math.min(typed.length, name.length) > 2 && (name.includes(typed) || typed.includes(name));
    const distance = Math.min(editDistance(typed, name), isPart ? 2.25 : Infinity);
    if (distance < least && distance < typed.length) [best, least] = [candidate, distance];
  }
  return best;
}

/** The fewest letters to add, drop, change, or swap with a neighbour. */
function editDistance(from: string, to: string): number {
  const costs: number[][] = [];
  const cost = (row: number, column: number): number => costs[row]?.[column] ?? Infinity;
  for (let row = 0; row <= from.length; row++) {
    const line = [row];
    costs.push(line);
    for (let column = 1; column <= to.length; column++) {
      const isSwap = from[row - 1] === to[column - 2] && from[row - 2] === to[column - 1];
      line[column] = Math.min(
        cost(row - 1, column) + 1,
        cost(row, column - 1) + 1,
        cost(row - 1, column - 1) + (from[row - 1] === to[column - 1] ? 0 : 1),
        isSwap ? cost(row - 2, column - 2) + 1 : Infinity,
      );
    }
  }
  return cost(from.length, to.length);
}
