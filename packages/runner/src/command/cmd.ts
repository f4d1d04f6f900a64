import { conceal, describe, OptionError, type Secret } from '@brood/core/internal';
import { type Argument, checkTemplate, checkValue, HOLE, type Value, type Word } from './template.ts';

const WORD = /(?:[^ \t\r\n'"]|'[^']*'|"[^"]*")+|['"]/g;
const QUOTED = /'([^']*)'|"([^"]*)"/g;
/** What its writer meant for a shell: `|`, `&&`, `;`, `>file`, `2>&1`. */
const OPERATOR = /[|&;<>]/;

/**
 * Builds an argument array, which never meets a shell. Blanks separate words, and quotes keep them together.
 * A value is never split or interpreted, and an array gives one argument for each item.
 */
export function cmd(
  strings: TemplateStringsArray,
  ...values: readonly (Argument | readonly Argument[])[]
): (string | Secret)[] {
  checkTemplate(strings, 'cmd');
  if (strings.some((text) => text === undefined)) {
    throw new OptionError('The cmd template has a backslash that starts no escape. Write two for one');
  }
  const pending = values.map((value, index) => checkValue(value, index, 'cmd'));
  return (strings.join(HOLE).match(WORD) ?? [])
    .flatMap((written) => wordsOf(written, pending))
    .map(({ text, secrets }) => (secrets.length > 0 ? conceal({ kind: 'secret', text, secrets }) : text));
}

/** Takes from `pending` the values that stand in this word. */
function wordsOf(written: string, pending: Value[]): readonly Word[] {
  if (written === HOLE) return (pending.shift() as Value).words;
  if (written === "'" || written === '"')
    throw new OptionError(`The cmd template has an unclosed ${written}`);
  if (OPERATOR.test(written.replace(QUOTED, ''))) {
    throw new OptionError(
      `The cmd template has ${describe(written.replaceAll(HOLE, '…'))}, but no shell to act on it. ` +
        'Use sh, pipeline() or an option, or quote it to pass it as text',
    );
  }
  const secrets: string[] = [];
  const text = written.replace(QUOTED, '$1$2').replaceAll(HOLE, () => {
    const { words, isList, name } = pending.shift() as Value;
    if (isList) throw new OptionError(`${name} is an array, and so must stand alone between blanks`);
    const [word] = words as [Word];
    secrets.push(...word.secrets);
    return word.text;
  });
  return [{ text, secrets }];
}
