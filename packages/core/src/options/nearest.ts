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

function editDistance(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let row = 0; row < from.length; row++) {
    let left = row + 1;
    above = above.map((cost, column, previous) => {
      if (column === 0) return left;
      const replaced = (previous[column - 1] as number) + (from[row] === to[column - 1] ? 0 : 1);
      left = Math.min(replaced, cost + 1, left + 1);
      return left;
    });
  }
  return above[to.length] as number;
}
