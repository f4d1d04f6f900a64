// A marker is a number in braces that one command's descendants inherit, and that gives them away after `setsid` or
// a double fork. It travels in a variable, and on the native engine also in a resource limit: a daemon that sets its
// title overwrites its environment, but keeps its limits.

export const MARKER_VARIABLE = 'BROOD_TREE';

/** Markers go from here to twice this, as in native/launch.h. */
const LEAST = 2 ** 52;

let last: number | undefined;

/** A marker that no other command on this machine has, but for a chance of one in 2^52. */
export function newMarker(): string {
  // The pid and the clock tell apart processes and Workers, even where Math.random is seeded.
  last ??= Math.floor(Math.random() * LEAST) + (process.pid % 2 ** 22) * 2 ** 30 + process.hrtime()[1];
  last = (last + 1) % LEAST;
  return `{${LEAST + last}}`;
}

/** The marker as the value of a limit. */
export function numberOf(marker: string): number {
  return Number(marker.slice(1, -1));
}

/** The markers in an environment whose variables are divided by NULs, as in /proc, or by spaces, as from `ps`. */
export function markersInEnvironment(environment: string, divider: '\0' | ' '): string[] {
  const variables = new RegExp(`(?<=(?:^|${divider})${MARKER_VARIABLE}=)[^${divider}]*`, 'g');
  return environment.match(variables)?.flatMap((value) => value.match(/\{\d+\}/g) ?? []) ?? [];
}

/** The markers in the content of a /proc/<pid>/limits file. */
export function markersInLimits(limits: string): string[] {
  const values = limits.match(/(?<=^Max (?:file locks|realtime timeout|resident set) +)\d{16}(?= )/gm) ?? [];
  return values.map((value) => `{${value}}`);
}
