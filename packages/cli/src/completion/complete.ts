import type { Acceptor, Completer, CompletionRequest } from '../definition/model.ts';
import type { Candidate } from '../definition/settings.ts';
import { type FlagRule, isLong, type Signature, signatureOf } from '../definition/signature.ts';
import { listBelow } from '../help/describe.ts';
import { parse } from '../parsing/parse.ts';
import { readFlags, scan } from '../parsing/scan.ts';
import type { Run } from '../running/run.ts';
import { descend, findTool, lookUp } from '../tree/find.ts';
import type { ToolNode } from '../tree/node.ts';
import { completePath } from './paths.ts';

type Ask = (completer: Completer | undefined, fragment: string) => Promise<Candidate[]>;

/** What the last word could become. The words before it are read by the parser that a run uses. */
export async function complete(run: Run, words: readonly string[]): Promise<Candidate[]> {
  const { cwd, env, cli } = run.context;
  const before = words.slice(0, -1);
  const fragment = words.at(-1) ?? '';
  const named = await lookUp(run, before);
  const tools = named.args.length === 0 ? await completeTool(run, named.node, fragment) : [];

  const { node, args } = await findTool(run, before);
  const definition = run.finish(node);
  const signature = signatureOf(definition);
  const ask: Ask = async (completer, fragment) => {
    if (typeof completer === 'string') return completePath(completer, fragment, { cwd, env });
    const request = async (): Promise<CompletionRequest> => {
      const { options } = await parse(signature, args, { cwd, env });
      return { fragment, args, options, cwd, env, cli };
    };
    const offered = typeof completer === 'function' ? await completer(await request()) : (completer ?? []);
    return offered
      .map((each) => (typeof each === 'string' ? { value: each } : each))
      .filter(({ value }) => value.startsWith(fragment));
  };
  const own = definition.complete
    ? await ask(definition.complete, fragment)
    : await completeWord(signature, args, fragment, ask);
  return [...new Map([...tools, ...own].map((candidate) => [candidate.value, candidate])).values()];
}

async function completeTool(run: Run, parent: ToolNode, fragment: string): Promise<Candidate[]> {
  if (fragment.startsWith('-')) return [];
  const find = async (node: ToolNode, lead: string) => {
    const rest = fragment.slice(lead.length);
    const tools = await listBelow(run, node, { all: rest.startsWith('_') });
    // An alias is offered only once it is being typed, so that the full list has each tool once.
    return tools.flatMap(({ name, aliases, desc }) =>
      [name.at(-1) ?? '', ...(rest === '' ? [] : aliases)]
        .filter((word) => word.startsWith(rest))
        .map((word) => ({ value: lead + word, desc })),
    );
  };
  const plain = await find(parent, '');
  const delimiter = new RegExp(`[${run.extraDelimiters}]`);
  const parts = parent.name.length === 0 ? fragment.split(delimiter) : [];
  const last = parts.pop() ?? '';
  if (parts.length === 0) return plain;
  const { node, args } = await descend(parent, parts);
  return args.length > 0
    ? plain
    : [...plain, ...(await find(node, fragment.slice(0, fragment.length - last.length)))];
}

async function completeWord(signature: Signature, args: readonly string[], fragment: string, ask: Ask) {
  const { waiting, flagsOpen, positionals } = scan(signature, args);
  const isFlag = flagsOpen && fragment.startsWith('-');
  if (waiting && (waiting.form.style === 'required' || !isFlag)) return ask(valuesOf(waiting.flag), fragment);
  if (!isFlag) {
    const last = signature.args.at(-1);
    const arg = signature.args[positionals.length] ?? (last?.arity === 'remaining' ? last : undefined);
    return ask(arg && (arg.settings.complete ?? offeredBy(arg.acceptor)), fragment);
  }
  const part = fragment.length > 2 ? readFlags(signature, fragment).at(-1) : undefined;
  if (!part || 'kind' in part || part.attached === undefined)
    return ask(signature.flags.flatMap(namesOf), fragment);
  const lead = fragment.slice(0, fragment.length - part.attached.length);
  const values = part.flag.takesValue ? await ask(valuesOf(part.flag), part.attached) : [];
  return values.map((candidate) => ({ ...candidate, value: lead + candidate.value }));
}

const offeredBy = (acceptor: Acceptor): Completer | undefined => acceptor.complete ?? acceptor.choices;

const valuesOf = (flag: FlagRule): Completer | undefined =>
  flag.settings.completeValues ?? offeredBy(flag.acceptor);

function namesOf({ forms, settings }: FlagRule): Candidate[] {
  const { completeFlags, hidden, desc } = settings;
  if (completeFlags === false || hidden) return [];
  const usual = completeFlags === true || !forms.some(isLong) ? forms : forms.filter(isLong);
  const offered =
    typeof completeFlags === 'object' ? forms.filter(({ name }) => completeFlags.includes(name)) : usual;
  return offered.map(({ name }) => ({ value: name, desc }));
}
