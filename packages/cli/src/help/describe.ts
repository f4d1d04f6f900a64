import { refuse } from '../definition/check.ts';
import { findData } from '../definition/data.ts';
import { isUnwrapped } from '../definition/desc.ts';
import type { Tool, ToolDefinition } from '../definition/model.ts';
import { directoryOf, type Origin } from '../definition/origin.ts';
import type { LongDesc, ToolSource } from '../definition/settings.ts';
import {
  type ArgRule,
  type FlagForm,
  type FlagRule,
  type Signature,
  signatureOf,
} from '../definition/signature.ts';
import { isRunnable, wordsOf } from '../definition/tool.ts';
import type { FlagInfo, ListOptions, ToolInfo, ValueInfo } from '../definition/tool-info.ts';
import { readText } from '../modules/text.ts';
import { isRequired } from '../parsing/groups.ts';
import { type Catalog, describeFailure, lookUp } from '../tree/find.ts';
import type { ToolNode } from '../tree/node.ts';

export async function describeTool(catalog: Catalog, name: readonly string[]): Promise<ToolInfo | undefined> {
  const { node, args } = await lookUp(catalog, name);
  return args.length > 0 ? undefined : describeNode(catalog, node);
}

export async function listTools(
  catalog: Catalog,
  name: readonly string[],
  options: ListOptions,
): Promise<ToolInfo[]> {
  const { node, args } = await lookUp(catalog, name);
  return args.length > 0 ? [] : listBelow(catalog, node, options);
}

export async function listBelow(
  catalog: Catalog,
  node: ToolNode,
  options: ListOptions,
  above: readonly Tool[] = [],
): Promise<ToolInfo[]> {
  const { tools } = node;
  // A tool that is its own subtool would be listed for ever.
  if (tools.some((tool) => above.includes(tool))) return [];
  const infos: ToolInfo[] = [];
  for (const word of node.words()) {
    if (word.startsWith('_') && !options.all) continue;
    const child = await node.look(word);
    const info = describeNode(catalog, child);
    const isHollow = info.namespace && child.tools.length === 0 && child.words().length === 0;
    if (!isHollow) infos.push(info);
    if (options.recursive && !info.error)
      infos.push(...(await listBelow(catalog, child, options, [...above, ...tools])));
  }
  return infos;
}

function describeNode(catalog: Catalog, node: ToolNode): ToolInfo {
  const { name } = node;
  const sourceName = node.source?.label;
  try {
    return { ...describe(catalog.finish(node)), sourceName };
  } catch (error) {
    const facts = { desc: undefined, longDesc: undefined, delegateTo: undefined, source: undefined };
    const parts = { aliases: [], needs: [], flags: [], args: [], groups: {} };
    const kind = { runnable: false, namespace: false, hidden: isHidden(name) };
    return { name, ...facts, ...kind, ...parts, sourceName, error: describeFailure(error) };
  }
}

export function describe(definition: ToolDefinition): ToolInfo {
  const signature = signatureOf(definition);
  const { name, desc, delegateTo, source, origin } = definition;
  return {
    name,
    desc,
    ...(isUnwrapped(definition) && { unwrapped: true }),
    longDesc: readLongDesc(definition.longDesc, origin, source),
    aliases: definition.aliases ?? [],
    runnable: isRunnable(definition),
    namespace: definition.namespace,
    hidden: isHidden(name),
    needs: definition.needs?.map(wordsOf) ?? [],
    delegateTo: delegateTo === undefined ? undefined : wordsOf(delegateTo),
    flags: signature.flags
      .filter((flag) => flag.forms.length > 0 && !flag.settings.hidden)
      .map((flag) => describeFlag(flag, signature, source)),
    args: signature.args.map((arg) => ({
      key: arg.key,
      displayName: arg.label,
      arity: arg.arity,
      ...describeValue(arg, source),
    })),
    groups: Object.fromEntries(
      Object.entries(signature.groups).map(([name, group]) => {
        const longDesc = readLongDesc(group.longDesc, origin, source);
        return [name, longDesc === undefined ? group : { ...group, longDesc }];
      }),
    ),
    source,
    sourceName: undefined,
  };
}

const isHidden = (name: readonly string[]): boolean => name.some((word) => word.startsWith('_'));

function describeFlag(flag: FlagRule, signature: Signature, source: ToolSource): FlagInfo {
  const { key, settings, takesValue } = flag;
  return {
    key: typeof key === 'string' ? key : undefined,
    displayName: flag.label,
    spellings: spellingsOf(flag.forms),
    takesValue,
    required: isRequired(flag, signature),
    repeatable: settings.handler !== undefined && settings.handler !== 'set',
    env: settings.env,
    group: settings.group,
    ...describeValue(flag, source),
    ...(takesValue ? {} : { accepts: undefined }),
  };
}

function describeValue({ settings, acceptor, origin }: FlagRule | ArgRule, source: ToolSource): ValueInfo {
  return {
    desc: settings.desc,
    ...(isUnwrapped(settings) && { unwrapped: true }),
    longDesc: readLongDesc(settings.longDesc, origin, source),
    default: settings.default,
    accepts: acceptor.desc,
    choices: acceptor.choices,
  };
}

function spellingsOf(forms: readonly FlagForm[]): string[] {
  const names = forms.map(({ name }) => name);
  return forms.flatMap(({ name, style, valueName, negative }) => {
    const long = name.startsWith('--');
    if (negative) return names.includes(`--${name.slice(5)}`) ? [] : [name];
    const isPair = forms.some((other) => other.negative && other.name === `--no-${name.slice(2)}`);
    if (isPair) return [`--[no-]${name.slice(2)}`];
    const required = long ? `=${valueName}` : ` ${valueName}`;
    const attached = long ? `[=${valueName}]` : `[${valueName}]`;
    return [name + { none: '', required, attached, optional: ` [${valueName}]` }[style]];
  });
}

function readLongDesc(
  longDesc: LongDesc | undefined,
  origin: Origin | undefined,
  source: ToolSource,
): string | undefined {
  if (longDesc === undefined || typeof longDesc === 'string') return longDesc && dedent(longDesc);
  if ('data' in longDesc) {
    const file = findData(source, longDesc.data, 'file');
    return dedent(readText(file ?? refuse(`"longDesc": no .data/ has a file "${longDesc.data}"`, origin)));
  }
  if ('file' in longDesc) {
    return dedent(
      readText(process.getBuiltinModule('node:path').resolve(directoryOf(origin), longDesc.file)),
    );
  }
  return longDesc
    .filter((part) => part !== '')
    .map((part) => (typeof part === 'string' ? dedent(part) : part.map((line) => `  ${line}`).join('\n')))
    .join('\n\n');
}

/** A template literal that starts with a line break is indented like the code around it. */
function dedent(text: string): string {
  const lines = text.split(/\r\n?|\n/);
  const measured = lines[0] === '' ? lines.filter((line) => line.trim() !== '') : [];
  const margin = measured.length > 0 ? Math.min(...measured.map((line) => line.search(/\S/))) : 0;
  return lines
    .map((line) => line.slice(margin))
    .join('\n')
    .replace(/^\n+/, '')
    .trimEnd();
}
