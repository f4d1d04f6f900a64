import { isAcceptSpec } from './acceptor.ts';
import { commandsOf, reveal } from './commands.ts';
import { DefinitionError } from './definition-error.ts';
import { throwMistakeIn } from './mistake.ts';
import type { Flags, Mixin, Tool } from './model.ts';
import { locate, type Origin } from './origin.ts';
import {
  ANY,
  either,
  FUNCTION,
  findMistake,
  hasKind,
  isRecord,
  listOf,
  oneOf,
  RECORD,
  type Rule,
  type Shape,
  SWITCH,
  show,
  TEXT,
  WORDS,
} from './shape.ts';

const LONG_DESC = either(TEXT, listOf('paragraphs', either(TEXT, WORDS)), [
  '{ file } or { data }',
  (value) =>
    isRecord(value) && Object.keys(value).length === 1 && typeof (value.file ?? value.data) === 'string',
]);
const COMPLETER = either(oneOf('files', 'directories'), listOf('candidates', either(TEXT, RECORD)), FUNCTION);
const MIXINS = listOf('mixins, such as [exec()]', ['a mixin', (value) => hasKind(value, 'mixin')]);
const CALL = either(TEXT, WORDS);
const ACCEPT: Rule = ['a RegExp, a list of values, a function, a schema or one of accept.*', isAcceptSpec];

const NAME: Rule = ['a name', (value) => typeof value === 'string' && value !== '' && value !== '!'];
const GLOBS = listOf('globs', NAME);
const isVariable = ([name, value]: [string, unknown]) =>
  /^[^=\0]+$/.test(name) &&
  (value === undefined || typeof value === 'string' || Number.isFinite(value) || !!reveal(value));
const VARIABLES: Rule = [
  'an object of strings, numbers or secrets',
  (value) => isRecord(value) && Object.entries(value).every(isVariable),
];

const VALUE: Shape = { desc: TEXT, longDesc: LONG_DESC, displayName: TEXT, accept: ACCEPT };

const FLAG: Shape = {
  ...VALUE,
  default: ANY,
  handler: either(oneOf('set', 'push', 'count'), FUNCTION),
  env: TEXT,
  required: SWITCH,
  group: TEXT,
  completeFlags: either(SWITCH, WORDS),
  completeValues: COMPLETER,
  reportCollisions: SWITCH,
  hidden: SWITCH,
};

const ARG: Record<string, Shape> = {
  required: { ...VALUE, complete: COMPLETER },
  optional: { ...VALUE, complete: COMPLETER, default: ANY },
  remaining: { ...VALUE, complete: COMPLETER, default: listOf('values', ANY) },
};

const GROUP: Shape = {
  type: oneOf('optional', 'required', 'exactlyOne', 'atMostOne', 'atLeastOne'),
  desc: TEXT,
  longDesc: LONG_DESC,
};
const PARSING: Shape = { flagsBeforeArgs: SWITCH, exactFlags: SWITCH, unknownFlagsAsArgs: SWITCH };
const ON_SIGNAL: Shape = { SIGINT: FUNCTION, SIGTERM: FUNCTION, SIGHUP: FUNCTION };
const MIXIN: Shape = { kind: ANY, origin: ANY, flags: RECORD, mixins: MIXINS, init: FUNCTION };

const TOOL: Shape = {
  kind: ANY,
  origin: ANY,
  desc: TEXT,
  longDesc: LONG_DESC,
  flags: RECORD,
  args: RECORD,
  groups: RECORD,
  mixins: MIXINS,
  values: RECORD,
  run: FUNCTION,
  tools: RECORD,
  aliases: WORDS,
  delegateTo: CALL,
  needs: listOf('tool names', CALL),
  env: VARIABLES,
  dotenv: listOf('paths', NAME),
  inputs: GLOBS,
  outputs: GLOBS,
  inputEnv: WORDS,
  upToDate: FUNCTION,
  ifDefined: oneOf('combine', 'reset', 'ignore'),
  subtoolApply: FUNCTION,
  parsing: either(RECORD, ['false', (value) => value === false]),
  disableFlags: WORDS,
  complete: COMPLETER,
  onSignal: RECORD,
  onUsageError: FUNCTION,
  contextDirectory: TEXT,
  truncateLoadPath: SWITCH,
  requiresVersion: TEXT,
};

export function refuse(message: string, origin: Origin | undefined): never {
  throw new DefinitionError(message, locate(origin));
}

function check(what: string, settings: unknown, shape: Shape, origin: Origin | undefined): void {
  throwMistakeIn(settings);
  throwMistakeIn((settings as { accept?: unknown } | undefined)?.accept);
  const mistake = findMistake(settings, shape);
  if (mistake) refuse(`${what}${mistake}`, origin);
}

const SET_APART: Rule = ['given to task()', () => false];

/** A task is checked as any tool, but a mistake lists the settings that `task` takes: its own, and not `run`. */
const TASK: Shape = Object.defineProperty(
  { ...TOOL, cwd: SET_APART, timeout: SET_APART, interactive: SET_APART, service: SET_APART },
  'run',
  { enumerable: false },
);

/** Checks a tool's own settings, which is enough to place it and to find its subtools. */
export function checkSettings(tool: Tool): void {
  check('', tool, commandsOf(tool) ? TASK : TOOL, tool.origin);
  const unused = (
    ['run', 'flags', 'args', 'needs', 'inputs', 'outputs', 'inputEnv', 'upToDate'] as const
  ).find((key) => tool[key] !== undefined);
  if (tool.delegateTo !== undefined && unused) {
    refuse(`a tool with "delegateTo" can have no "${unused}": its target's are used`, tool.origin);
  }
  for (const name of [...Object.keys(tool.tools ?? {}), ...(tool.aliases ?? [])]) {
    if (!isToolName(name)) {
      refuse(
        `${show(name)} cannot name a tool: a name is one word that does not start with "-"`,
        tool.origin,
      );
    }
  }
}

export function isToolName(word: string): boolean {
  return /^(?!-)[!-~\xa1-\uffff]+$/.test(word);
}

/** Checks what a tool is made of. Tool files run without a type check, so nothing can be taken on trust. */
export function checkParts({
  name,
  source,
  namespace,
  ...tool
}: Tool & Partial<Record<'name' | 'source' | 'namespace', unknown>>): void {
  const { origin } = tool;
  check('', tool, TOOL, origin);
  check('parsing: ', tool.parsing || {}, PARSING, origin);
  check('onSignal: ', tool.onSignal ?? {}, ON_SIGNAL, origin);
  for (const [key, group] of Object.entries(tool.groups ?? {}))
    check(`group "${key}": `, group, GROUP, origin);
  for (const [key, arg] of Object.entries(tool.args ?? {})) {
    if (!hasKind(arg, 'arg')) refuse(`argument "${key}" must come from arg.*(), not ${show(arg)}`, origin);
    check(`argument "${key}": `, arg.settings, ARG[arg.arity] ?? {}, arg.origin);
  }
  checkFlags(tool.flags, origin);
  tool.mixins?.forEach(checkMixin);
}

function checkMixin(mixin: Mixin): void {
  check('mixin: ', mixin, MIXIN, mixin.origin);
  checkFlags(mixin.flags, mixin.origin);
  mixin.mixins?.forEach(checkMixin);
}

function checkFlags(flags: Flags = {}, origin: Origin | undefined): void {
  for (const key of Reflect.ownKeys(flags)) {
    const flag = flags[key];
    const what = `flag "${String(key)}"`;
    if (!flag || !hasKind(flag, 'flag')) refuse(`${what} must come from flag(), not ${show(flag)}`, origin);
    check(`${what}: `, flag.settings, FLAG, flag.origin);
  }
}
