// The libraries that search by globs pass over a directory that cannot be read, which here would be a wrong skip.
import { lstatSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { type Glob, readGlob, slashed, wayTo } from './glob.ts';
import { unlessGone } from './snapshot.ts';

const isNegated = (glob: string): boolean => glob.startsWith('!') && !glob.startsWith('!(');

export const positiveGlobs = (globs: readonly string[]): string[] => globs.filter((glob) => !isNegated(glob));

/** Each glob with the `!` globs that apply to it: those after it, and those that lead the list. */
function withExceptions(globs: readonly string[]): [text: string, exceptions: string[]][] {
  const leading = globs.slice(
    0,
    Math.max(
      globs.findIndex((glob) => !isNegated(glob)),
      0,
    ),
  );
  return globs.flatMap((text, index) =>
    isNegated(text)
      ? []
      : [[text, [...leading, ...globs.slice(index).filter(isNegated)].map((glob) => glob.slice(1))]],
  );
}

/** The files that globs match, relative to `directory` and sorted. What cannot be read is an error, unless `isLenient`. */
export function findFiles(directory: string, globs: readonly string[], isLenient = false): string[] {
  const found = new Set<string>();
  const look = <Value>(work: () => Value) => unlessGone(work, isLenient);

  for (const [text, exceptions] of withExceptions(globs)) {
    const [glob, isLeft] = [readGlob(directory, text), anyOf(directory, exceptions)];
    const start = slashed(relative(directory, glob.base));
    const lead = start && `${start}/`;
    const visit = (path: string, way: string, depth: number, links: readonly string[]) => {
      for (const entry of look(() => readdirSync(path, { withFileTypes: true })) ?? []) {
        const { name } = entry;
        const inner = path.endsWith(sep) ? path + name : path + sep + name;
        if (!glob.mayEnter(name, depth) || isLeft(inner)) continue;
        if (name.includes('\ufffd') && (!entry.isFile() || glob.takes(way + name)))
          look(() => checkName(inner));
        const isLink = entry.isSymbolicLink();
        const target = isLink ? look(() => statSync(inner)) : entry;
        if (!target?.isDirectory()) {
          if (target && glob.takes(way + name)) found.add(lead + way + name);
          continue;
        }
        // A link may lead back to a directory on the way here.
        const real = isLink ? realpathSync.native(inner) : undefined;
        const passed = real === undefined ? links : [...links, realpathSync.native(path) + sep];
        if (!real || !passed.some((each) => each.startsWith(real + sep)))
          visit(inner, `${way}${name}/`, depth + 1, passed);
      }
    };
    const stats = isLeft(glob.base) ? undefined : look(() => statSync(glob.base, { throwIfNoEntry: false }));
    if (stats?.isDirectory()) visit(glob.base, '', 0, []);
    else if (stats && glob.takes('')) found.add(start);
  }
  return [...found].sort();
}

/** Tests absolute paths against globs that are relative to `directory`. */
export function matcherOf(directory: string, globs: readonly string[]): (path: string) => boolean {
  const tests = withExceptions(globs).map(
    ([text, exceptions]) => [anyOf(directory, [text]), anyOf(directory, exceptions)] as const,
  );
  return (path) => tests.some(([isWanted, isLeft]) => isWanted(path) && !isLeft(path));
}

/** The first glob that has none of these files to show. */
export function unmatchedGlob(
  directory: string,
  globs: readonly string[],
  files: ReadonlyMap<string, unknown>,
): string | undefined {
  const paths = [...files.keys()].map((path) => resolve(directory, path));
  return positiveGlobs(globs).find((glob) => !paths.some(anyOf(directory, [glob])));
}

/** A name that is not UTF-8 is listed as another, and its file would seem to have gone. */
function checkName(path: string): void {
  if (!lstatSync(path, { throwIfNoEntry: false }))
    throw new Error(`The name of ${path} is not UTF-8; rename it, or leave it out with a "!" glob`);
}

function anyOf(directory: string, texts: readonly string[]): (path: string) => boolean {
  const globs = texts.map((text) => readGlob(directory, text));
  const takes = (glob: Glob, way: string | undefined) => way !== undefined && glob.takes(way);
  return globs.length === 0 ? () => false : (path) => globs.some((glob) => takes(glob, wayTo(glob, path)));
}
