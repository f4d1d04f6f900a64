import { accept } from './accept.ts';
import { toAcceptor } from './acceptor.ts';
import { checkParts, refuse } from './check.ts';
import { flattenMixins } from './mixin.ts';
import type { Acceptor, AcceptSpec, Arg, Flag, ToolDefinition } from './model.ts';
import type { FlagGroup, ParsingOptions } from './settings.ts';
import { show } from './shape.ts';
import { type Form, readSpelling, spellingFor, type ValueStyle, valueNameFor } from './spelling.ts';

export interface FlagForm extends Form {
  readonly style: ValueStyle;
}

export interface FlagRule extends Flag {
  readonly key: string | symbol;
  readonly forms: readonly FlagForm[];
  readonly takesValue: boolean;
  readonly acceptor: Acceptor;
  /** Its name in messages. */
  readonly label: string;
}

export interface ArgRule extends Arg {
  readonly key: string;
  readonly acceptor: Acceptor;
  readonly label: string;
}

/** A tool's command line, checked and ready for the parser, help and completion. */
export interface Signature {
  readonly flags: readonly FlagRule[];
  readonly byName: ReadonlyMap<string, { readonly flag: FlagRule; readonly form: FlagForm }>;
  readonly args: readonly ArgRule[];
  readonly groups: Readonly<Record<string, FlagGroup>>;
  readonly parsing: ParsingOptions | false;
}

export function signatureOf(definition: ToolDefinition): Signature {
  checkParts(definition);
  const { groups = {}, parsing = {}, origin } = definition;
  const declared = declaredFlags(definition);
  const args = argRules(definition);
  for (const { key, origin } of args) {
    if (declared.has(key)) refuse(`"${key}" is the key of both a flag and an argument`, origin);
  }
  if (parsing === false) {
    if (args.length > 0 || [...declared.values()].some((flag) => !givesWay(flag))) {
      refuse('a tool with "parsing: false" can have no flags or arguments', origin);
    }
    declared.clear();
  }
  const flags = flagRules(declared, definition);
  const byName = new Map(
    flags.flatMap((flag) => flag.forms.map((form) => [form.name, { flag, form }] as const)),
  );
  for (const [name, { type = 'optional' }] of Object.entries(groups)) {
    if (type !== 'optional' && !flags.some((flag) => flag.settings.group === name)) {
      refuse(`group "${name}" has no flags; give them { group: '${name}' }`, origin);
    }
  }
  return { flags, byName, args, groups, parsing };
}

const givesWay = (flag: Flag): boolean => flag.settings.reportCollisions === false;

function declaredFlags(definition: ToolDefinition): Map<string | symbol, Flag> {
  const declared = new Map<string | symbol, Flag>();
  for (const { flags = {} } of [definition, ...flattenMixins(definition.mixins)]) {
    for (const key of Reflect.ownKeys(flags)) {
      const flag = flags[key] as Flag;
      if (declared.has(key)) refuse(`two flags have the key "${String(key)}"`, flag.origin);
      declared.set(key, flag);
    }
  }
  return declared;
}

function flagRules(declared: Map<string | symbol, Flag>, definition: ToolDefinition): FlagRule[] {
  const owners = new Map(definition.disableFlags?.map((name) => [name, 'is disabled']));
  const rules = new Map<string | symbol, FlagRule>();
  // Flags that give way choose last, wherever they were declared.
  const inTurn = [...declared].sort(([, a], [, b]) => Number(givesWay(a)) - Number(givesWay(b)));
  for (const [key, flag] of inTurn) {
    const fail = (mistake: string) => refuse(`flag "${String(key)}": ${mistake}`, flag.origin);
    const forms = formsOf(key, flag, fail).filter(({ name }) => {
      const owner = owners.get(name);
      if (owner && !givesWay(flag)) fail(`${name} ${owner}`);
      if (!owner) owners.set(name, `already belongs to flag "${String(key)}"`);
      return !owner;
    });
    const { settings } = flag;
    const takesValue = forms.some((form) => form.style !== 'none');
    const mistake = forms.length > 0 && findConflict(flag, takesValue, definition);
    if (mistake) fail(mistake);
    const label = settings.displayName ?? (forms.find(isLong) ?? forms[0])?.name ?? String(key);
    const acceptor = takesValue ? acceptorFor(settings) : accept.boolean;
    rules.set(key, { ...flag, key, forms, takesValue, acceptor, label });
  }
  return [...declared.keys()].flatMap((key) => rules.get(key) ?? []);
}

export const isLong = (form: Form): boolean => form.name.startsWith('--');

function formsOf(key: string | symbol, flag: Flag, fail: (mistake: string) => never): FlagForm[] {
  const word = typeof key === 'string' ? key : (key.description ?? '');
  // A switch that is on by default is of no use unless it can be turned off.
  const isOn = flag.settings.default === true && !impliesValue(flag);
  const derived = isOn ? spellingFor(word).replace(/^--/, '--[no-]') : spellingFor(word);
  const forms = (flag.spellings.length > 0 ? flag.spellings : [derived]).flatMap((spelling) => {
    const read = readSpelling(spelling);
    if (read.length > 0) return read;
    return fail(`${show(spelling)} is not a spelling such as -a, --all, --name=VALUE or --[no-]color`);
  });
  const stated = forms.filter((form) => form.style !== undefined);
  if (new Set(stated.map(({ style }) => (style === 'attached' ? 'optional' : style))).size > 1) {
    fail(`its spellings disagree about the value: ${flag.spellings.join(', ')}`);
  }
  const style = stated[0]?.style ?? (impliesValue(flag) ? 'required' : 'none');
  const valueName = stated[0]?.valueName ?? (style === 'none' ? undefined : valueNameFor(word));
  return forms.map((form) => ({
    ...form,
    style: form.style ?? style,
    valueName: form.valueName ?? valueName,
  }));
}

function impliesValue({ settings, spellings }: Flag): boolean {
  const { handler, default: fallback } = settings;
  if (handler === 'count') return false;
  if (settings.accept || settings.completeValues || handler === 'push') return true;
  // A bare `-v` with a default of 0 and a function is the classic counter.
  if (typeof handler === 'function' && spellings.length > 0) return false;
  return fallback !== undefined && fallback !== null && typeof fallback !== 'boolean';
}

function findConflict({ settings }: Flag, takesValue: boolean, { groups = {} }: ToolDefinition) {
  const { handler, group, default: fallback } = settings;
  if (group !== undefined && !Object.hasOwn(groups, group)) return `there is no group "${group}" in "groups"`;
  if (settings.required && fallback !== undefined) return 'a required flag cannot have a default';
  if (!takesValue && (settings.accept || settings.completeValues)) {
    return 'it takes no value, so it has none to accept or complete';
  }
  if (handler === 'count' && (takesValue || typeof (fallback ?? 0) !== 'number')) {
    return 'a flag that counts takes no value, and its default is a number';
  }
  if (handler === 'push' && !Array.isArray(fallback ?? []))
    return 'a flag that pushes needs a list as its default';
  return undefined;
}

function acceptorFor(settings: { readonly accept?: AcceptSpec; readonly default?: unknown }): Acceptor {
  if (settings.accept) return toAcceptor(settings.accept);
  return typeof settings.default === 'number' ? accept.number : accept.string;
}

const ORDER = { required: 0, optional: 1, remaining: 2 };

function argRules(definition: ToolDefinition): ArgRule[] {
  let last: ArgRule | undefined;
  return Object.entries(definition.args ?? {}).map(([key, arg]) => {
    if (last && (last.arity === 'remaining' || ORDER[last.arity] > ORDER[arg.arity])) {
      refuse(`the ${arg.arity} argument "${key}" cannot follow the ${last.arity} "${last.key}"`, arg.origin);
    }
    const label = arg.settings.displayName ?? valueNameFor(key);
    last = { ...arg, key, label, acceptor: acceptorFor(arg.settings) };
    return last;
  });
}
