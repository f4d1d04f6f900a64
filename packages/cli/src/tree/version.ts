/** Says why a version is not in a range, if it is not. */
export async function versionMistake(
  range: string,
  version: string | undefined,
): Promise<string | undefined> {
  if (version === undefined) return `"requiresVersion" is ${range}, but this executable has no version`;
  if (isPlainlyEnough(range, version)) return undefined;
  const { default: semver } = await import('semver');
  if (semver.validRange(range) === null)
    return `"requiresVersion" must be a range such as >=1.2, not "${range}"`;
  if (semver.satisfies(version, range, { includePrerelease: true })) return undefined;
  return `these tools require version ${range}, but this is ${version}`;
}

/** Loading semver takes longer than the rest of a run, so the usual `>=1.2.3` is answered without it. */
function isPlainlyEnough(range: string, version: string): boolean {
  const least = /^>= ?(\d+(?:\.\d+){0,2})$/.exec(range)?.[1]?.split('.');
  if (!least || !/^\d+\.\d+\.\d+$/.test(version)) return false;
  const differences = version.split('.').map((part, index) => Number(part) - Number(least[index] ?? 0));
  return (differences.find((difference) => difference !== 0) ?? 0) >= 0;
}
