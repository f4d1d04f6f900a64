import { checkOptions, isRecord, OptionError, type Rule, refuse, rules } from '@brood/core/internal';

/** A sign that a command is ready. */
export type ReadyCondition =
  /** Sought in stdout and in stderr, without colour codes. `^` and `$` also match at the ends of a line. */
  | string
  | RegExp
  /** It takes a connection, which it must not do before the start. Default `host`: 127.0.0.1 or ::1. */
  | { readonly port: number; readonly host?: string | undefined }
  /** A GET has a status below 400, which it must not have before the start. */
  | { readonly url: string | URL }
  /** It is made or changed after the start. A relative path starts at the command's `cwd`. */
  | { readonly file: string | URL }
  /** Polled until it gives a truthy value. Throwing means not yet. `signal` aborts when the wait is over. */
  | ((wait: { readonly signal: AbortSignal }) => unknown);

/** What `ready()` gives: the match of the first RegExp, if one was asked for. */
export type ReadyMatch<Ready> = Ready extends RegExp
  ? RegExpExecArray
  : Ready extends readonly [infer First, ...infer Rest]
    ? [First] extends [RegExp]
      ? RegExpExecArray
      : Exclude<ReadyMatch<First>, undefined> | ReadyMatch<Rest>
    : Ready extends readonly (infer Item)[]
      ? ReadyMatch<Item> | undefined
      : undefined;

const aUrl = rules.rule(
  'an http: or https: URL',
  (url) => /^https?:/i.test(`${url}`) && URL.canParse(`${url}`),
);
const KINDS = { port: rules.anInteger(1, 65535), url: aUrl, file: rules.aPath };

export function isText(condition: unknown): condition is string | RegExp {
  return typeof condition === 'string' || process.getBuiltinModule('node:util').types.isRegExp(condition);
}

export function someConditions(ready: unknown, name: string): void {
  if (!Array.isArray(ready)) aCondition(ready, name);
  else if (ready.length === 0) throw new OptionError(`${name} is empty, so there is nothing to wait for`);
  else for (const [index, condition] of ready.entries()) aCondition(condition, `${name}[${index}]`);
}

const aCondition: Rule = (condition, name) => {
  if (typeof condition === 'function') return rules.aFunction(condition, name);
  if (isText(condition) && condition !== '') return;
  if (isRecord(condition)) {
    checkOptions(condition, { ...KINDS, host: rules.aText }, name);
    const kinds = Object.keys(KINDS).filter((kind) => condition[kind] !== undefined);
    if (kinds.length === 1 && (condition.host === undefined || kinds[0] === 'port')) return;
  }
  refuse(name, 'text, a RegExp, { port, host }, { url }, { file }, a function or a list of these', condition);
};
