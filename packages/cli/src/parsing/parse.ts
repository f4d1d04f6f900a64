import { accept } from '../definition/accept.ts';
import { messageOf } from '../definition/definition-error.ts';
import type { Acceptor } from '../definition/model.ts';
import type { ArgRule, FlagRule, Signature } from '../definition/signature.ts';
import type { Environment } from '../definition/surroundings.ts';
import { type FoundProblem, problem } from '../definition/usage-error.ts';
import { printable, quoted } from '../output/printable.ts';
import { checkPresence, isExcluded } from './groups.ts';
import { scan } from './scan.ts';

interface Surroundings {
  readonly env: Environment;
  readonly cwd: string;
}

export interface Parsed {
  readonly options: Record<string | symbol, unknown>;
  readonly problems: readonly FoundProblem[];
}

/** Turns the words after a tool's name into its options, and collects every problem on the way. */
export async function parse(
  signature: Signature,
  words: readonly string[],
  where: Surroundings,
): Promise<Parsed> {
  const { uses, positionals, problems } = scan(signature, words);
  const reader = new ValueReader(where.cwd, problems);
  const options = {};

  const typed = new Map<FlagRule, (string | boolean)[]>();
  for (const { flag, given } of uses) {
    if (!typed.get(flag)?.push(given)) typed.set(flag, [given]);
  }

  const given = new Set(typed.keys());
  for (const flag of signature.flags) {
    const { env, handler } = flag.settings;
    const texts = typed.get(flag);
    const variable = env === undefined || isExcluded(flag, signature, typed.keys()) ? '' : where.env[env];
    let value: unknown;
    if (texts) {
      value = reader.fold(flag, await reader.read(texts, flag.acceptor, flag.label));
    } else if (variable) {
      const counts = handler === 'count';
      const read = await reader.read(
        [variable],
        counts ? accept.integer : flag.acceptor,
        `${flag.label} in ${env}`,
      );
      value = counts ? (read[0] ?? 0) : reader.fold(flag, read);
      // A switch that its variable turns off has not been chosen.
      if (flag.takesValue || read[0] !== false) given.add(flag);
    } else {
      value = reader.fold(flag, []);
    }
    define(options, flag.key, value);
  }

  for (const [index, arg] of signature.args.entries()) {
    const texts = positionals.slice(index, arg.arity === 'remaining' ? undefined : index + 1);
    if (texts.length === 0 && arg.arity === 'required') {
      problems.push(problem('missingArgument', `Argument ${arg.label} is required.`));
    }
    const values = await reader.read(texts, arg.acceptor, arg.label);
    define(options, arg.key, argValue(arg, values));
  }
  const extra = signature.args.at(-1)?.arity === 'remaining' ? [] : positionals.slice(signature.args.length);
  for (const word of extra)
    problems.push(problem('extraArgument', `Unexpected argument ${quoted(word)}.`, { word }));

  return { options, problems: [...problems, ...checkPresence(signature, given)] };
}

/** Keys that are symbols belong to middleware, and stay out of sight of the tool. */
function define(options: object, key: string | symbol, value: unknown): void {
  Object.defineProperty(options, key, {
    value,
    enumerable: typeof key === 'string',
    writable: true,
    configurable: true,
  });
}

function argValue({ arity, settings }: ArgRule, values: unknown[]): unknown {
  if (values.length > 0) return arity === 'remaining' ? values : values[0];
  return fresh(settings.default ?? (arity === 'remaining' ? [] : settings.default));
}

/** Runs share a definition, so each gets its own copy of a default that it might add to. */
function fresh(fallback: unknown): unknown {
  if (Array.isArray(fallback)) return [...fallback];
  if (fallback instanceof Map) return new Map(fallback);
  if (fallback instanceof Set) return new Set(fallback);
  const plain =
    typeof fallback === 'object' && fallback && Object.getPrototypeOf(fallback) === Object.prototype;
  return plain ? { ...fallback } : fallback;
}

/** Applies acceptors and handlers, and keeps their refusals as problems. */
class ValueReader {
  readonly #where: { readonly cwd: string };
  readonly #problems: FoundProblem[];

  constructor(cwd: string, problems: FoundProblem[]) {
    this.#where = { cwd };
    this.#problems = problems;
  }

  async read(texts: readonly (string | boolean)[], acceptor: Acceptor, label: string): Promise<unknown[]> {
    const values: unknown[] = [];
    for (const text of texts) {
      try {
        values.push(typeof text === 'string' ? await acceptor.parse(text, this.#where) : text);
      } catch (error) {
        const word = String(text);
        this.#refuse(`Invalid value ${quoted(word)} for ${label}`, error, { word, known: acceptor.choices });
      }
    }
    return values;
  }

  fold({ settings, takesValue, label }: FlagRule, values: unknown[]): unknown {
    const { handler, default: fallback } = settings;
    if (handler === 'push') return values.length > 0 ? values : fresh(fallback ?? []);
    if (handler === 'count') return values.reduce<number>((n, on) => (on ? n + 1 : 0), Number(fallback ?? 0));
    if (typeof handler !== 'function') {
      if (values.length > 0) return values.at(-1);
      return fallback === undefined && !takesValue ? false : fresh(fallback);
    }
    let result = fresh(fallback);
    for (const value of values) {
      try {
        result = handler(value as never, result as never);
      } catch (error) {
        this.#refuse(`Invalid value for ${label}`, error);
      }
    }
    return result;
  }

  #refuse(subject: string, error: unknown, more?: Partial<FoundProblem>): void {
    const reason = printable(messageOf(error)).replace(/\.$/, '');
    this.#problems.push(problem('invalidValue', `${subject}: ${reason}.`, more));
  }
}
