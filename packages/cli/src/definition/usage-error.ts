import { brand } from './brand.ts';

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
