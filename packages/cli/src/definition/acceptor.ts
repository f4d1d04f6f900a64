import type { Acceptor, AcceptSpec, Choice } from './model.ts';
import type { StandardSchema } from './schema.ts';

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
  desc = `text that matches ${pattern}`,
): Acceptor<Value> {
  // Sticky and a lookahead, not ^ and $, which under the m flag would match one line of several.
  const whole = new RegExp(`(?:${pattern.source})(?![\\s\\S])`, `${pattern.flags.replace(/[gy]/g, '')}y`);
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
