import type { FlagForm, FlagRule, Signature } from '../definition/signature.ts';
import { type FoundProblem, problem } from '../definition/usage-error.ts';
import { quoted } from '../output/printable.ts';

/** One use of a flag: its text, or a boolean if it had none. */
export interface FlagUse {
  readonly flag: FlagRule;
  readonly given: string | boolean;
}

/** A command line sorted into flags and positional words. Nothing has been converted yet. */
export interface Scan {
  readonly uses: FlagUse[];
  readonly positionals: string[];
  readonly problems: FoundProblem[];
  /** Whether a further word could be a flag. */
  flagsOpen: boolean;
  /** The last flag, if it would take a further word as its value. */
  waiting: Match | undefined;
}

interface Match {
  readonly flag: FlagRule;
  readonly form: FlagForm;
}

/** A flag in a word, with the text attached to it. */
interface Part extends Match {
  readonly attached?: string | undefined;
}

export function scan(signature: Signature, words: readonly string[]): Scan {
  const result: Scan = { uses: [], positionals: [], problems: [], flagsOpen: true, waiting: undefined };
  const { parsing } = signature;
  if (!parsing) return { ...result, flagsOpen: false };
  const isFlag = flagTest(signature);

  for (const word of words) {
    const { waiting } = result;
    result.waiting = undefined;
    if (waiting) {
      const isValue = waiting.form.style === 'required' || !isFlag(word);
      result.uses.push({ flag: waiting.flag, given: isValue ? word : true });
      if (isValue) continue;
    }
    if (result.flagsOpen && word === '--') {
      result.flagsOpen = false;
      continue;
    }
    const parts = result.flagsOpen && isFlag(word) ? readFlags(signature, word) : undefined;
    if (!parts || (parsing.unknownFlagsAsArgs && parts.some((part) => 'kind' in part))) {
      result.positionals.push(word);
      if (parsing.flagsBeforeArgs) result.flagsOpen = false;
    } else {
      for (const part of parts) take(part, result);
    }
  }

  if (result.waiting?.form.style === 'required') {
    const { name } = result.waiting.form;
    result.problems.push(problem('missingValue', `Flag ${name} needs a value.`, { word: name }));
  } else if (result.waiting) {
    result.uses.push({ flag: result.waiting.flag, given: true });
  }
  return result;
}

function flagTest({ byName }: Signature): (word: string) => boolean {
  const hasDigitFlag = [...byName.keys()].some((name) => /^-\d$/.test(name));
  return (word) => word.length > 1 && word.startsWith('-') && (hasDigitFlag || !/^-\.?\d/.test(word));
}

function take(part: Part | FoundProblem, result: Scan): void {
  if ('kind' in part) {
    result.problems.push(part);
    return;
  }
  const { flag, form, attached } = part;
  if (attached === undefined) {
    if (form.style === 'required' || form.style === 'optional') result.waiting = part;
    else result.uses.push({ flag, given: !form.negative });
  } else if (form.style === 'none') {
    result.problems.push(
      problem('unexpectedValue', `Flag ${form.name} takes no value.`, { word: form.name }),
    );
  } else {
    result.uses.push({ flag, given: attached });
  }
}

/** The flags in a word that starts with a hyphen: one long one, or a cluster of short ones. */
export function readFlags(signature: Signature, word: string): (Part | FoundProblem)[] {
  if (word.startsWith('--')) return [readLong(signature, word)];
  const parts: (Part | FoundProblem)[] = [];
  let end = 1;
  for (const letter of word.slice(1)) {
    end += letter.length;
    const match = signature.byName.get(`-${letter}`);
    // A word such as -force is more likely a long flag that lost a hyphen than five short ones.
    if (!match) return [...parts, unknownFlag(signature, `-${letter}`, word)];
    const equals = word[end] === '=';
    if (equals || (match.form.style !== 'none' && end < word.length)) {
      return [...parts, { ...match, attached: word.slice(equals ? end + 1 : end) }];
    }
    parts.push(match);
  }
  return parts;
}

function readLong(signature: Signature, word: string): Part | FoundProblem {
  const { byName, parsing } = signature;
  const equals = word.indexOf('=');
  const name = equals < 0 ? word : word.slice(0, equals);
  const attached = equals < 0 ? undefined : word.slice(equals + 1);
  const exact = byName.get(name);
  if (exact) return { ...exact, attached };

  const byPrefix = parsing && !parsing.exactFlags && !parsing.unknownFlagsAsArgs && name !== '--';
  const matches = byPrefix ? [...byName.values()].filter(({ form }) => form.name.startsWith(name)) : [];
  const [first] = matches;
  if (!first) return unknownFlag(signature, name, name);
  if (matches.every(({ flag, form }) => flag === first.flag && form.negative === first.form.negative)) {
    return { ...first, attached };
  }
  const suggestions = matches.map(({ form }) => form.name);
  return problem('ambiguousFlag', `Flag ${name} is ambiguous.`, { word: name, suggestions });
}

function unknownFlag({ byName }: Signature, name: string, word: string): FoundProblem {
  const known = [...byName].filter(([, { flag }]) => !flag.settings.hidden).map(([each]) => each);
  const within = name === word ? '' : ` in ${quoted(word)}`;
  return problem('unknownFlag', `Unknown flag ${quoted(name)}${within}.`, { word, known });
}
