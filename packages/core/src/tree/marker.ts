/** Descendants inherit this variable, which still gives them away after `setsid` or a double fork. */
export const MARKER_VARIABLE = 'BROOD_TREE';

let prefix: string | undefined;
let count = 0;

/** A text that no other command on this machine has. The brackets keep one from being part of another. */
export function newMarker(): string {
  // The clock tells apart Workers, and processes that had the same pid, even where Math.random is seeded.
  prefix ??= [process.pid, process.hrtime()[1], Math.floor(Math.random() * 2 ** 32)]
    .map((number) => number.toString(36))
    .join('.');
  return `{${prefix}.${(count++).toString(36)}}`;
}

/** The markers in the content of a /proc/<pid>/environ file. */
export function markersIn(environment: string): string[] {
  const value = new RegExp(`(?:^|\0)${MARKER_VARIABLE}=([^\0]*)`).exec(environment)?.[1];
  return value?.match(/\{[^{}]*\}/g) ?? [];
}
