import { arg } from '../definition/arg.ts';
import {
  COMMANDS,
  type CommandSettings,
  type Commands,
  REST,
  REVEAL,
  STAGES,
  type TaskCommand,
} from '../definition/commands.ts';
import { orMistake } from '../definition/mistake.ts';
import type { Arg, Args, Context, Groups, Mixin, Nothing, Tool, Values } from '../definition/model.ts';
import { captureOrigin, type Origin } from '../definition/origin.ts';
import {
  ANY,
  checkOptions,
  either,
  isRecord,
  RECORD,
  type Rule,
  SWITCH,
  show,
  TEXT,
} from '../definition/shape.ts';
import { type BehaviourOf, type ContextOf, type FlagsIn, type Parts, toolAt } from '../definition/tool.ts';

const TIME: Rule = ['a number of milliseconds above 0', (value) => typeof value === 'number' && value > 0];
const OWN = { cwd: TEXT, timeout: TIME, interactive: SWITCH, service: either(SWITCH, RECORD) };

let rest: Arg | undefined;

/** A tool that runs commands in order, in the context directory. Words that are left go to the last. */
export function task(...commands: readonly [TaskCommand, ...TaskCommand[]]): Tool;
/** A tool that runs commands in order, in the context directory. Its settings are a tool's, and a few more. */
export function task<
  F extends FlagsIn<G> = Nothing,
  A extends Args = Nothing,
  const G extends Groups = Nothing,
  const M extends readonly Mixin[] = [],
  V extends Values = Nothing,
>(
  ...definition: [
    ...commands: NoInfer<TaskCommand<ContextOf<F, A, G, M, V>>>[],
    settings: Parts<F, A, G, M, V> & CommandSettings & NoInfer<Omit<BehaviourOf<F, A, G, M, V>, 'run'>>,
  ]
): Tool;
export function task(...definition: readonly unknown[]): Tool {
  const origin = captureOrigin(task);
  const last = definition.at(-1);
  const hasSettings = isRecord(last) && !isCommand(last);
  const make = () =>
    taskAt(origin, hasSettings ? definition.slice(0, -1) : definition, hasSettings ? last : {});
  return orMistake(origin, { kind: 'tool', origin }, make);
}

function taskAt(origin: Origin, list: readonly unknown[], written: Record<string, unknown>): Tool {
  const { cwd, timeout, interactive, service, ...settings } = written;
  const own = { cwd, timeout, interactive, service };
  checkOptions('task', own, OWN);
  if (isRecord(service)) checkOptions('task: service', service, { ready: ANY, readyTimeout: TIME });
  const wrong = list.findIndex((command) => !isCommand(command));
  if (wrong >= 0)
    throw new TypeError(
      `task: a command is a string, a list, a pipeline or a function that gives one, not ${show(list[wrong])}`,
    );
  if (settings.run !== undefined)
    throw new TypeError('task: its commands are its "run"; for a function, use tool()');
  const kept = { [COMMANDS]: { ...own, list } as Commands };

  if (list.length === 0) {
    if (!Array.isArray(settings.needs) || settings.needs.length === 0)
      throw new TypeError('task: give it a command, or "needs"');
    const idle = Object.entries(own).find(([key, value]) =>
      key === 'service' ? isRecord(value) : value !== undefined,
    );
    if (idle) throw new TypeError(`task: there is no command for this "${idle[0]}" to act on`);
    return toolAt(origin, { ...settings, ...kept });
  }
  if (service && settings.upToDate)
    throw new TypeError('task: a service is never skipped, so it can have no "upToDate"');
  const run = async (context: Context) =>
    (await import('./task-commands.ts')).runCommands(context, kept[COMMANDS]);
  return toolAt(origin, { ...settings, ...takingRest(settings), ...kept, run });
}

function takingRest({ parsing = {}, args = {} }: Record<string, unknown>): object {
  if (!isRecord(parsing) || !isRecord(args)) return {};
  const takesAll = Object.values(args).some((each) => (each as Arg | undefined)?.arity === 'remaining');
  rest ??= arg.remaining({ displayName: 'WORDS', desc: 'For the last command' });
  return takesAll
    ? {}
    : { parsing: { unknownFlagsAsArgs: true, ...parsing }, args: { ...args, [REST]: rest } };
}

function isCommand(value: unknown): boolean {
  if (isRecord(value)) return REVEAL in value || STAGES in value;
  return typeof value === 'string' || typeof value === 'function' || Array.isArray(value);
}
