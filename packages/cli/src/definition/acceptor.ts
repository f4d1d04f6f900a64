import type { Completer } from './completer.ts';

/** Checks the text of a value and converts it. It refuses by throwing an error that gives the reason. */
export interface Acceptor<Value = unknown> {
  readonly parse: (text: string, where: { readonly cwd: string }) => Value | Promise<Value>;
  /** What it accepts, for help: "an integer". */
  readonly desc?: string | undefined;
  /** All that it accepts, where that can be listed: for help, completion and suggestions. */
  readonly choices?: readonly string[] | undefined;
  readonly complete?: Completer | undefined;
}

type SchemaResult<Value> =
  | { readonly value: Value; readonly issues?: undefined }
  | { readonly issues: readonly { readonly message: string }[] };

/** The part of https://standardschema.dev that Brood uses. */
interface StandardSchema<Value = unknown> {
  readonly '~standard': {
    readonly validate: (value: unknown) => SchemaResult<Value> | Promise<SchemaResult<Value>>;
  };
}

type Choice = string | number | boolean;

/** Everything that `accept` takes. */
export type AcceptSpec = RegExp | readonly Choice[] | StandardSchema | Acceptor | ((text: string) => unknown);

/** The type that an `accept` setting produces. */
export type Accepted<Spec> =
  Spec extends StandardSchema<infer Value>
    ? Value
    : Spec extends RegExp
      ? string
      : Spec extends readonly (infer Value)[]
        ? Value
        : Spec extends (text: string) => infer Value
          ? Awaited<Value>
          : Spec extends Acceptor<infer Value>
            ? Value
            : never;

export function isAcceptSpec(spec: unknown): boolean {
  if (Array.isArray(spec)) return spec.length > 0;
  if (typeof spec === 'function' || spec instanceof RegExp) return true;
  return typeof spec === 'object' && spec !== null && ('~standard' in spec || 'parse' in spec);
}

export function toAcceptor(spec: AcceptSpec): Acceptor {
  // Schemas come first: some are functions, and some have a `parse` of their own.
  if ('~standard' in spec) return fromSchema(spec);
  if (spec instanceof RegExp) return fromPattern(spec, (text) => text);
  if (typeof spec === 'function') return { parse: (text) => spec(text) };
  return 'parse' in spec ? spec : fromList(spec);
}

export function fromPattern<Value>(
  pattern: RegExp,
  convert: (text: string, ...groups: string[]) => Value,
): Acceptor<Value> {
  // Sticky and a lookahead, not ^ and $, which under the m flag would match one line of several.
  const whole = new RegExp(`(?:${pattern.source})(?![\\s\\S])`, `${pattern.flags.replace(/[gy]/g, '')}y`);
  const desc = `text that matches ${pattern}`;
  return {
    desc,
    parse(text) {
      whole.lastIndex = 0;
      const match = whole.exec(text);
      if (!match) throw new Error(`expected ${desc}`);
      return convert(text, ...match.slice(1));
    },
  };
}

function fromList(list: readonly Choice[]): Acceptor {
  const choices = list.map(String);
  return {
    choices,
    parse(text) {
      const index = choices.indexOf(text);
      if (index < 0) throw new Error(`expected one of ${choices.join(', ')}`);
      return list[index];
    },
  };
}

function fromSchema(schema: StandardSchema): Acceptor {
  // The standard cannot list an enum's members, but zod and valibot both keep them in `options`.
  const members: unknown = 'options' in schema ? schema.options : undefined;
  const listed = Array.isArray(members) && members.every((member) => typeof member === 'string');
  return {
    choices: listed ? members : undefined,
    async parse(text) {
      const result = await schema['~standard'].validate(text);
      if (result.issues) throw new Error(result.issues.map((issue) => issue.message).join('; '));
      return result.value;
    },
  };
}
