/**
 * How a spelling takes its value: never; from the same word or the next, whatever it looks like; only from
 * the same word; or from the same word or a next one that is not a flag.
 */
export type ValueStyle = 'none' | 'required' | 'attached' | 'optional';

/** One way to write a flag. */
export interface Form {
  /** `-n` or `--name`. */
  readonly name: string;
  /** Undefined for a bare spelling, which follows the flag's others. */
  readonly style: ValueStyle | undefined;
  readonly valueName: string | undefined;
  /** Whether this is the `--no-` half of a pair. */
  readonly negative: boolean;
}

// Unicode property classes would be exact, but compiling them costs start-up time.
const NAME = String.raw`[\w\u0080-\uffff][\w\u0080-\uffff.:?-]*`;
const NEGATABLE = new RegExp(String.raw`^--\[no-\](${NAME})$`);
const VALUE = String.raw`([^\s\[\]]+)`;
const LONG = new RegExp(String.raw`^(--${NAME})(?:[= ]${VALUE}|(\[=|=\[| \[)${VALUE}\])?$`);
const SHORT = new RegExp(String.raw`^(-[^\s\[\]=-])(?:[= ]?${VALUE}|(\[=?| \[)${VALUE}\])?$`, 'u');

/** Reads a spelling in the notation of Ruby's OptionParser. Returns nothing if it is not one. */
export function readSpelling(spelling: unknown): Form[] {
  if (typeof spelling !== 'string') return [];
  const pair = spelling.startsWith('--[') && NEGATABLE.exec(spelling)?.[1];
  if (pair) {
    return [
      { name: `--${pair}`, style: 'none', valueName: undefined, negative: false },
      { name: `--no-${pair}`, style: 'none', valueName: undefined, negative: true },
    ];
  }
  const [, name, required, bracket, optional] =
    (spelling.startsWith('--') ? LONG : SHORT).exec(spelling) ?? [];
  if (!name) return [];
  const optionalStyle = bracket === ' [' ? 'optional' : 'attached';
  const style = required ? 'required' : optional ? optionalStyle : undefined;
  return [{ name, style, valueName: required ?? optional, negative: false }];
}

/** `dryRun`, `dry_run` and `baseURL` become `dry-run` and `base-url`. */
function kebabCase(key: string): string {
  return key
    .replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g, '$1$3-$2$4')
    .replaceAll('_', '-')
    .toLowerCase();
}

export function spellingFor(key: string): string {
  return [...key].length === 1 ? `-${key}` : `--${kebabCase(key)}`;
}

export function valueNameFor(key: string): string {
  return kebabCase(key).replaceAll('-', '_').toUpperCase();
}
