import { brand } from '../definition/brand.ts';
import type { Paint } from '../running/paint.ts';

/** One thing that is wrong with a command line. */
export interface UsageProblem {
  readonly kind:
    | 'unknownTool'
    | 'unknownFlag'
    | 'ambiguousFlag'
    | 'missingValue'
    | 'unexpectedValue'
    | 'invalidValue'
    | 'missingFlag'
    | 'missingArgument'
    | 'extraArgument'
    | 'group'
    | 'other';
  readonly message: string;
  /** The word at fault, if there is one. */
  readonly word?: string | undefined;
  /** What the user may have meant. */
  readonly suggestions: readonly string[];
}

/** Throw it from a tool to reject the command line as the parser would: with usage, and exit code 2. */
export class UsageError extends Error {
  static {
    brand(UsageError, 'UsageError');
  }

  override readonly name = 'UsageError';
  readonly problems: readonly UsageProblem[];

  constructor(problems: string | readonly UsageProblem[]) {
    super(typeof problems === 'string' ? problems : problems.map((problem) => problem.message).join('\n'));
    this.problems = typeof problems === 'string' ? [problem('other', problems)] : problems;
  }
}

/** A problem as the parser finds it, with the words among which to look for suggestions. */
export interface FoundProblem extends UsageProblem {
  readonly known?: readonly string[] | undefined;
}

export function problem(
  kind: UsageProblem['kind'],
  message: string,
  more?: Partial<FoundProblem>,
): FoundProblem {
  return { kind, message, suggestions: [], ...more };
}

/** Shows control characters as escapes, so that a user's text cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\t\n -~\xa0-\uffff]/g, (c) => `\\x${c.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

export function quoted(text: string): string {
  return printable(JSON.stringify(text));
}

export function describeProblems(tool: string, problems: readonly UsageProblem[], paint: Paint): string {
  const lines = problems.flatMap(({ message, suggestions }) => {
    const words = suggestions.map((word) => paint(printable(word), 'cyan'));
    const others = words.length > 1 ? `${words.slice(0, -1).join(', ')} or ` : '';
    const hint = words.length > 0 ? [`  Did you mean ${others}${words.at(-1)}?`] : [];
    return [`${paint(`${tool}:`, 'red', 'bold')} ${message}`, ...hint];
  });
  return `${lines.join('\n')}\n`;
}
