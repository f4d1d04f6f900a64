import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { parse, posix, resolve, sep } from 'node:path';

/** A wildcard does not enter these. A glob that names one does. */
export const UNVISITED = ['.git', 'node_modules'];

/** One glob, without its `!`. A directory that it matches stands for all that is in it. */
export interface Glob {
  /** The absolute path at which its wildcards start. */
  readonly base: string;
  /** Whether it takes a file, by the way from `base`, with slashes. */
  takes(way: string): boolean;
  /** Whether it could take anything at or below a name, which lies `depth` levels below `base`. */
  mayEnter(name: string, depth: number): boolean;
}

const MAGIC = /[*?[\]{}()\\]/;

/** There, names match in any letter case, and a backslash is a separator. */
export const isWindows = process.platform === 'win32';

const folded = (text: string): string => (isWindows ? text.toLowerCase() : text);

/** A glob with slashes for its separators. No path has a backslash before both brackets of a pair, so those escape. */
export const slashedGlob = (glob: string): string =>
  isWindows ? glob.replace(/(\\[[({][^\\/]*\\[\])}])|\\/g, (_, escaped) => escaped ?? '/') : glob;

/** Many tools use the same wildcards, from other bases. */
const compiled = new Map<string, (way: string) => boolean>();

export function readGlob(directory: string, written: string): Glob {
  const text = slashedGlob(written);
  // On Windows it may be a drive or a share.
  const { root } = parse(text);
  // A slash inside braces or parentheses does not split the glob into levels.
  const hasLevels = !/[{(][^})]*\//.test(text);
  const levels = posix
    .normalize(text.slice(root.length))
    .replace(/(?<=.)\/$/, '')
    .split('/');
  let base = root ? resolve(directory, root) : directory;
  // Names such as `[id]` and `(group)` are common, and are meant as they are if they exist.
  const isPlain = (level: string) =>
    !MAGIC.test(level) || (!/[*?{\\]/.test(level) && existsSync(resolve(base, level)));
  while (levels.length > 0 && isPlain(levels[0] as string)) base = resolve(base, levels.shift() as string);

  const rest = levels.join('/');
  if (/(^|[{,/])\.\.?[/,}]/.test(rest))
    throw new Error(`The glob ${written} has "." or ".." in braces; write a glob for each place`);
  const takesAll = rest === '' || rest === '**' || (rest === '**/*' && !text.endsWith('/'));
  // After a wildcard, a name with brackets is meant either way.
  const spellings = [...new Set([rest, levels.map(asName).join('/')])];
  const whole = spellings.flatMap((each) =>
    text.endsWith('/') ? [`${each}/*`, `${each}/*/**`] : [each, `${each}/**`],
  );
  const open = hasLevels ? levels.indexOf('**') : 0;
  const tests = levels.slice(0, open < 0 ? undefined : open).map((level) => compile(level, asName(level)));
  const unvisited = UNVISITED.filter((name) => !folded(rest).includes(name));
  return {
    base,
    takes: takesAll ? () => true : compile(...whole),
    mayEnter: (name, depth) => !unvisited.includes(name) && (tests[depth]?.(name) ?? true),
  };
}

const asName = (level: string): string =>
  /[*?{|\\]/.test(level)
    ? level
    : level.replace(/(?<![@!+])\(.*\)|\[.*\]/g, (part) => part.replace(/[[\]()]/g, '\\$&'));

/** The way from a glob's base to a path, unless that is outside it. */
export function wayTo({ base }: Glob, path: string): string | undefined {
  const lead = base.endsWith(sep) ? base : base + sep;
  if (folded(path) === folded(base)) return '';
  return folded(path).startsWith(folded(lead)) ? slashed(path.slice(lead.length)) : undefined;
}

export const slashed = (path: string): string => (sep === '/' ? path : path.replaceAll(sep, '/'));

function compile(...patterns: string[]): (way: string) => boolean {
  const key = patterns.join('\0');
  let test = compiled.get(key);
  if (!test) {
    // Most globs are a file or a whole directory, and are spared loading it.
    const picomatch = createRequire(import.meta.url)('picomatch') as typeof import('picomatch');
    // `s` lets a wildcard match a line break in a name.
    const expressions = patterns.map((pattern) =>
      picomatch.makeRe(pattern, { dot: true, posix: true, flags: isWindows ? 'is' : 's' }),
    );
    test = (way) => patterns.includes(way) || expressions.some((expression) => expression.test(way));
    compiled.set(key, test);
  }
  return test;
}
