import { OptionError } from '../errors.ts';

const MASK = '***';

/** Registered, so that a value made by one copy of this package works in another. */
export const REVEAL: unique symbol = Symbol.for('brood.reveal');

/** Text for a child, of which some parts must not be shown. */
export interface Revealed {
  readonly kind: 'secret' | 'shell line';
  readonly text: string;
  readonly secrets: readonly string[];
}

/** Text that only the child sees. Make one with `secret()`. */
export interface Secret {
  readonly [REVEAL]: () => Revealed & { kind: 'secret' };
}

/** A line for a POSIX shell, with its values already quoted. The `sh` template of `@brood/runner` makes one. */
export interface ShellLine {
  readonly [REVEAL]: () => Revealed & { kind: 'shell line' };
}

/** Marks an argument or a variable's value: the child gets the text, and logs, errors and `inspect` show `***`. */
export function secret(text: string): Secret {
  if (typeof text !== 'string') throw new OptionError(`secret() takes a string, not ${typeof text}`);
  return conceal({ kind: 'secret', text, secrets: [text] });
}

/** Wraps text so that every way of printing it shows the masked form. */
export function conceal<const Content extends Revealed>(content: Content): { [REVEAL]: () => Content } {
  const show = (): string => mask(content.text, content.secrets) || (content.kind === 'secret' ? MASK : '');
  const printing = { toString: show, toJSON: show, [Symbol.for('nodejs.util.inspect.custom')]: show };
  return Object.freeze({ ...printing, [REVEAL]: () => content });
}

export function reveal(value: unknown): Revealed | undefined {
  return (value as Partial<Secret> | undefined)?.[REVEAL]?.();
}

/** The stretches of `text` that any secret covers, in order. Those that overlap are joined. */
export function findSecrets(text: string, secrets: readonly string[]): [start: number, end: number][] {
  const found: [number, number][] = [];
  for (const hidden of secrets) {
    if (hidden === '') continue;
    for (let at = text.indexOf(hidden); at >= 0; at = text.indexOf(hidden, at + 1)) {
      found.push([at, at + hidden.length]);
    }
  }
  const joined: [number, number][] = [];
  for (const stretch of found.sort((a, b) => a[0] - b[0])) {
    const last = joined.at(-1);
    if (last && stretch[0] < last[1]) last[1] = Math.max(last[1], stretch[1]);
    else joined.push(stretch);
  }
  return joined;
}

/** Replaces every secret in `text` with `***`. */
export function mask(text: string, secrets: readonly string[]): string {
  if (secrets.length === 0) return text;
  let masked = '';
  let from = 0;
  for (const [start, end] of findSecrets(text, secrets)) {
    masked += text.slice(from, start) + MASK;
    from = end;
  }
  return masked + text.slice(from);
}
