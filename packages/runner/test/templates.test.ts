// biome-ignore-all lint/suspicious/noTemplateCurlyInString: they are the shell's
import { existsSync } from 'node:fs';
import { inspect } from 'node:util';
import { capture, cmd, OptionError, run, secret, sh } from '@brood/runner';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { rejection } from '../../../test-support/processes.ts';
import { scratch } from '../../../test-support/scratch.ts';

/** Applies a tag to a line in which § stands for each value. */
function tagged(tag, line: string, ...values) {
  const raw = line.split('§');
  return tag(Object.assign([...raw], { raw }), ...raw.slice(1).map((_, index) => values[index] ?? values[0]));
}

describe('cmd', () => {
  test('splits its own text, and never a value', () => {
    expect(cmd`git  commit
      -m ${'two words'} ${''} ${3}`).toEqual(['git', 'commit', '-m', 'two words', '', '3']);
  });

  test('joins a value to the text beside it, and spreads an array', () => {
    expect(cmd`a --name=${'x y'}.txt ${['b c', 4]} ${[]} ${cmd`d e`}`).toEqual([
      'a',
      '--name=x y.txt',
      'b c',
      '4',
      'd',
      'e',
    ]);
  });

  test('keeps quoted text together, and expands nothing', () => {
    expect(cmd`a "b ${'c'} 'd'" '' ';' $HOME *`).toEqual(['a', "b c 'd'", '', ';', '$HOME', '*']);
    expect(cmd`a ${'$1 $& "|"'}x`).toEqual(['a', '$1 $& "|"x']);
  });

  test('gives the child a secret that is part of a word, and shows only the rest', async () => {
    const command = cmd`echo --token=${secret('hunter2')}`;
    expect(inspect(command)).toContain('--token=***');
    expect(await capture(command)).toBe('--token=hunter2\n');
  });

  test.each([
    ['a | b', 1, "has '|', but no shell"],
    ['a >§', 1, "has '>…', but no shell"],
    ['a 2>&1', 1, "has '2>&1', but no shell"],
    ['a "b', 1, 'unclosed "'],
    ['a -I§', ['b'], 'Value 1 of the cmd template is an array'],
    ['a §', true, 'Value 1 of the cmd template must be a string'],
    ['a §', ['b', undefined], 'item 1, must be a string'],
    ['a §', 'b\0', 'NUL byte'],
    ['a §', sh`b`, 'must be a string'],
  ])('refuses %s with %j', (line, value, message) => {
    expect(() => tagged(cmd, line, value)).toThrow(message);
  });

  test.each([cmd, sh])('refuses to be called with a finished string', (tag) => {
    expect(() => tag('rm -r x')).toThrow('is a template tag');
  });
});

const PIECES = [
  ...['$(touch hit)', '`touch hit`', '; touch hit', '\ntouch hit\n', 'a[$(touch hit)]', '$HOME', '$&', '!!'],
  ...[...'\'"\\ \t\n\r*?~#(){}[]|&<>=-\x01\x7f\x81é\u{1F600}a1'],
];
const hostile = fc.array(fc.constantFrom(...PIECES), { maxLength: 6 }).map((pieces) => pieces.join(''));

describe.each(['/bin/dash', '/bin/bash'])('sh, run by %s', (shell) => {
  const POSITIONS: [line: string, expected: (value: string) => string][] = [
    ['printf %s. §', (value) => `${value}.`],
    ['printf %s a§b§', (value) => `a${value}b${value}`],
    ['printf %s "a § b"', (value) => `a ${value} b`],
    ["printf %s 'a § b'", (value) => `a ${value} b`],
    [`printf %s "'§'" '"§"'`, (value) => `'${value}'"${value}"`],
    ['printf %s "\\"§\\\\§"', (value) => `"${value}\\${value}`],
    ['printf %s "$(printf %s § "§" \'§\' .)§"', (value) => `${value.repeat(3)}.${value}`],
    ['x=§; printf %s "$x" "\\${x}§"', (value) => value.repeat(3)],
    ["# it's a comment\nprintf %s \\\n § 2>&1", (value) => value],
    ['case a§ in a§) (printf %s §) ;; esac', (value) => value],
    ['printf %s $((1 + (2))) \\`echo a\\` §', (value) => `3a${value}`],
    ['for x in §; do [ "$x" = § ] && printf %s "$x"; done', (value) => value],
  ];

  test('keeps any value as text in every quoting position', async () => {
    const cwd = scratch()();
    const line = POSITIONS.map(([each]) => each).join('\n');
    const property = fc.asyncProperty(hostile, async (value) => {
      const expected = POSITIONS.map(([, expect]) => expect(value)).join('');
      expect(await capture(tagged(sh, line, value), { shell, cwd })).toBe(expected);
    });
    await fc.assert(property, { seed: 1, numRuns: 120 });
    expect(existsSync(`${cwd}/hit`)).toBe(false);
  });

  test('never runs a value, whatever syntax is around it', async () => {
    const cwd = scratch()();
    const syntax = fc.constantFrom(
      ...[
        '§',
        '§',
        ' § ',
        ' ',
        '\n',
        '"',
        "'",
        '`',
        '\\',
        '$',
        '$(',
        '(',
        ')',
        '${x:-',
        '}',
        '$((',
        '))',
        '#',
      ],
      ...[
        ';',
        '<<E\n',
        '\nE\n',
        'x[',
        ']=1',
        '[[ 1 -eq ',
        ' ]]',
        '>&',
        'case x in x) ',
        ';; esac',
        ': ',
        '=',
      ],
    );
    let accepted = 0;
    const property = fc.asyncProperty(fc.array(syntax, { minLength: 2, maxLength: 7 }), async (parts) => {
      const line = `: ${parts.join('')}`;
      if (!line.includes('§')) return;
      for (const value of ['a[$(touch hit)]', `'"\ntouch hit\n"'`]) {
        try {
          await capture(tagged(sh, line, value), { shell, cwd, throwOnError: false });
          accepted++;
        } catch (error) {
          expect(error).toBeInstanceOf(OptionError);
        }
        expect(existsSync(`${cwd}/hit`)).toBe(false);
      }
    });
    await fc.assert(property, { seed: 2, numRuns: 600 });
    expect(accepted).toBeGreaterThan(100);
  });
});

describe('sh', () => {
  test('spreads an array, and an empty one joins no operators', async () => {
    expect(await capture(sh`printf '[%s]' ${['a b', 2]} ${[]}`)).toBe('[a b][2]');
    expect(String(sh`a |${[]}| b`)).toBe('a | | b');
  });

  test('passes backslashes as typed', async () => {
    expect(await capture(sh`printf %s '\.\n\\'`)).toBe('\\.\\n\\\\');
  });

  test('takes another line as code, whose values stay text', async () => {
    const inner = sh`printf '%s\n' ${['a b', '$0']}`;
    expect(await capture(sh`${inner} | tr ${'a'} A`)).toBe('A b\n$0\n');
    expect(() => sh`echo "${inner}"`).toThrow('must stand where a command may');
    expect(() => sh`${sh`echo #`} ${'x'}`).toThrow('in a comment');
  });

  test('masks a secret that had to be quoted', async () => {
    const command = sh`echo ${secret("it's me")} "${secret('a$b')}"; exit 1`;
    const error = await rejection(capture(command));
    expect(error.result.stdout).toBe("it's me a$b\n");
    expect(inspect([command, error])).not.toMatch(/s me|a\$b/);
  });

  test.each([
    ['echo \\`cat §\\`', 'in backticks'],
    ['echo # §', 'in a comment'],
    ['echo \\§', 'after a backslash'],
    ['echo $§', 'directly after a $'],
    ['echo "$HOME§"', 'directly after a $'],
    ['echo \\${x:-§}', 'in a parameter expansion'],
    ['echo $((1 + §))', 'in arithmetic'],
    ['cat <<E\n§\nE', 'here-document'],
    ['[[ § -eq 1 ]]', 'after [['],
    ['a[§]=1', 'subscript'],
    ['echo >&§', 'reads text twice'],
    ["echo $'§'", "after $'"],
    ['echo "$(case a in a) echo "§";; esac)"', 'after case'],
    ['echo a\\ #"\n§"', 'after #'],
  ])('refuses a value in %j', (line, why) => {
    expect(() => tagged(sh, line, 'x')).toThrow(why);
  });

  test('refuses an array in quotes, and a shell that quotes by other rules', async () => {
    expect(() => sh`echo "${['a']}"`).toThrow('must stand alone');
    expect(await rejection(run(sh`echo`, { shell: '/usr/bin/fish' }))).toBeInstanceOf(OptionError);
    expect(await rejection(run(sh`echo`, { shell: false }))).toBeInstanceOf(OptionError);
  });
});
