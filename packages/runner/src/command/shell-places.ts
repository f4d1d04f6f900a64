// Finds how a POSIX shell would read each hole in a line. It follows the syntax on which sh, bash and zsh agree.
// Past anything else it does not guess: every later hole is unsafe.
import { HOLE } from './template.ts';

/** `word` is a hole that is a whole word with no quotes, and `joined` is part of one. */
export type Place = 'word' | 'joined' | 'single' | 'double' | { readonly unsafe: string };

/** Whole constructs that are simple enough to step over. A hole inside one is unsafe. */
const OPAQUE: readonly (readonly [pattern: RegExp, name: string])[] = [
  [/\\[^\n]/y, 'after a backslash'],
  [/\$(?:\$|\w*\0)/y, 'directly after a $ or the name of a variable. Put the variable in braces or quotes'],
  [/`(?:[^`\\'"#]|\\[^`])*`/y, 'in backticks. Use $(…)'],
  [/\$\{(?![\s|])[^{}'"`\\(]*\}/y, 'in a parameter expansion'],
  [/\$\(\((?:[^()'"`\\#]|\([^()'"`\\#]*\))*\)\)/y, 'in arithmetic, where text is code'],
];

/** The same, where no quote is open. */
const OPAQUE_UNQUOTED: typeof OPAQUE = [
  [/(?<=^|(?<!\\)[ \t\n;])#[^\n]*/y, 'in a comment'],
  [/(?<=[ \t])\\\n|<<</y, ''],
  [/[<>]&[ \t]*[^ \t\n;&|()<>'"`\\$]*(?=$|[ \t\n;&|()<>])/y, 'after >&, where bash reads text twice'],
  [/\w\[[^\]'"`\\$()<#]*\]/y, 'in what bash takes for a subscript, where text is code'],
];

/** The starts of what is not followed. */
const UNFOLLOWED = /`|\\\n|\$(?:[{[]|\(\()/y;
const UNFOLLOWED_UNQUOTED = /<<|[<>]&|\(\(|\[\[|=\(|\w\[|\$['"]|(?<=[ \t\n;&|()<>])#/y;
/** Its patterns end in a `)` that closes nothing. */
const CASE = /(?<![\w-])case[ \t\n]/y;

const EDGE = /^[ \t\n;&|()<>]?$/;

/** The place of each hole, in order. */
export function placesIn(line: string): Place[] {
  const places: Place[] = [];
  const open: ('"' | '(')[] = [];
  let at = 0;
  const peek = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    return pattern.exec(line)?.[0];
  };
  const pass = (text: string, place: Place): void => {
    places.push(...Array<Place>(text.split(HOLE).length - 1).fill(place));
    at += text.length;
  };

  while (at < line.length) {
    const isQuoted = open.at(-1) === '"';
    const opaque = [...OPAQUE, ...(isQuoted ? [] : OPAQUE_UNQUOTED)].find(([pattern]) => peek(pattern));
    const unfollowed =
      peek(UNFOLLOWED) ??
      (isQuoted ? undefined : (peek(UNFOLLOWED_UNQUOTED) ?? (open.includes('"') ? peek(CASE) : undefined)));
    const character = line[at] as string;
    if (opaque) pass(peek(opaque[0]) as string, { unsafe: opaque[1] });
    else if (unfollowed) pass(line.slice(at), { unsafe: afterUnfollowed(unfollowed) });
    else if (character === "'" && !isQuoted) pass(peek(/'[^']*'?/y) as string, 'single');
    else if (character === HOLE) {
      const isAlone = EDGE.test(line[at - 1] ?? '') && line[at - 1] !== ')' && EDGE.test(line[at + 1] ?? '');
      pass(HOLE, isQuoted ? 'double' : isAlone ? 'word' : 'joined');
    } else {
      const token = peek(/\$\(/y) ?? character;
      if (token === (isQuoted ? '"' : ')')) open.pop();
      else if (token === '"') open.push(token);
      else if (token === '$(' || (token === '(' && !isQuoted)) open.push('(');
      at += token.length;
    }
  }
  return places;
}

function afterUnfollowed(start: string): string {
  if (start === '<<') return 'in or after a here-document. Use option input';
  return `after ${start.replace('\n', ' at the end of a line').trim()}, which shells read in different ways`;
}
