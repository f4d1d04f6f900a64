import type { ArgInfo, FlagInfo, ToolInfo } from '../definition/tool-info.ts';
import type { Paint } from '../output/paint.ts';
import { printable } from '../output/printable.ts';
import { hang, oneLine, type Row, table, textColumn, unbreakable, wrap, wrapText } from './layout.ts';

/** What a page is drawn for. */
export interface Canvas {
  /** The executable's name. */
  readonly name: string;
  readonly width: number;
  readonly paint: Paint;
  /** Shortens a path for display. */
  readonly shorten: (path: string) => string;
}

type Section = readonly [title: string, rows: readonly Row[], longDesc?: string | undefined];

const GROUP_RULES = {
  optional: '',
  required: 'all required',
  exactlyOne: 'exactly one',
  atMostOne: 'at most one',
  atLeastOne: 'at least one',
};

export function helpPage(tool: ToolInfo, subtools: readonly ToolInfo[], canvas: Canvas): string[][] {
  const { width, paint } = canvas;
  const title = paint(commandOf(tool, canvas), 'bold');
  const { needs, aliases, source } = tool;
  const notes = [
    aliases.length > 0 && `Also called: ${aliases.join(', ')}`,
    needs.length > 0 && `Runs first: ${needs.map((need) => need.join(' ')).join(', ')}`,
    source?.name && `Defined in ${printable(canvas.shorten(source.name))}`,
  ];
  return [
    tool.desc ? wrap(`${title} - ${descOf(tool)}`, width) : [],
    usageLines(tool, canvas),
    tool.longDesc ? wrapText(tool.longDesc, width) : [],
    ...draw(toolSections(subtools, tool.name.length, canvas), canvas),
    ...draw(
      [['Arguments', tool.args.map((arg) => argRow(arg, paint))], ...flagSections(tool, paint)],
      canvas,
    ),
    notes.flatMap((note) => (note ? wrap(paint(note, 'dim'), width) : [])),
  ];
}

export function toolsPage(tool: ToolInfo, subtools: readonly ToolInfo[], canvas: Canvas): string[][] {
  return draw(toolSections(subtools, tool.name.length, canvas), canvas);
}

/** A line for each tool, however long its description, and one for all that come from the source `folded`. */
export function overviewPage(
  root: ToolInfo,
  tools: readonly ToolInfo[],
  folded: string,
  canvas: Canvas,
): string[][] {
  const { name, paint, width } = canvas;
  const own = tools.filter((tool) => tool.sourceName !== folded && !isBareGroup(tool, tools));
  const builtIn = tools.filter((tool) => tool.sourceName === folded && tool.name.length === 1);
  const sections = toolSections(own, 0, canvas);
  const column = textColumn(
    sections.flatMap(([, rows]) => rows),
    width,
  );
  return [
    root.desc ? wrap(descOf(root), width) : [],
    ...sections.map(([title, rows]) => [
      paint(`${title}:`, 'bold'),
      ...rows.map((row) => oneLine(row, column, width)),
    ]),
    [
      ...(builtIn.length > 0
        ? [`Built in: ${builtIn.map((tool) => paint(tool.name.join(' '), 'cyan')).join(', ')}`]
        : []),
      ...wrap(paint(`For more, run "${name} TOOL --help" or "${name} --help".`, 'dim'), width),
    ],
  ];
}

/** A namespace with no definition of its own says nothing that the names of its tools do not. */
function isBareGroup({ name, source, runnable, error }: ToolInfo, tools: readonly ToolInfo[]): boolean {
  const isInside = (other: ToolInfo) =>
    other.name.length > name.length && name.every((word, at) => other.name[at] === word);
  return !runnable && !error && source?.file === undefined && tools.some(isInside);
}

export function commandOf({ name }: ToolInfo, canvas: Canvas): string {
  return [canvas.name, ...name].join(' ');
}

export function usageLines(tool: ToolInfo, canvas: Canvas): string[] {
  const { flags, args, groups } = tool;
  const command = commandOf(tool, canvas);
  const main = (flag: FlagInfo) => flag.spellings.find((text) => text.startsWith('--')) ?? flag.spellings[0];
  const choices = Object.entries(groups)
    .filter(([, { type }]) => type === 'exactlyOne' || type === 'atLeastOne')
    .map(([name]) => flags.filter(({ group }) => group === name).map(main))
    .map((members) => `(${members.join(' | ')})`);
  const own = [
    flags.some(({ required }) => !required) ? '[flags]' : '',
    ...flags.filter(({ required }) => required).map(main),
    ...choices,
    ...args.map(argUsage),
  ];
  const forms = [
    ...(tool.runnable ? [own.join(' ')] : []),
    ...(tool.namespace ? ['TOOL [ARGUMENTS...]'] : []),
  ];
  return forms.flatMap((form, index) => {
    const lead = index === 0 ? canvas.paint('Usage:', 'bold') : '      ';
    return hang(`${lead} ${command} `, form, canvas.width).map((line) => line.trimEnd());
  });
}

function argUsage({ displayName, arity }: ArgInfo): string {
  return { required: displayName, optional: `[${displayName}]`, remaining: `[${displayName}...]` }[arity];
}

/** Sections share one column, so that the eye can run down the page. */
function draw(sections: readonly Section[], { width, paint }: Canvas): string[][] {
  const column = textColumn(
    sections.flatMap(([, rows]) => rows),
    width,
  );
  return sections
    .filter(([, rows]) => rows.length > 0)
    .map(([title, rows, longDesc]) => [
      ...wrap(paint(`${title}:`, 'bold'), width),
      ...(longDesc ? [...wrapText(longDesc, width - 2).map((line) => line && `  ${line}`), ''] : []),
      ...table(rows, column, width),
    ]);
}

function descOf({ desc = '', unwrapped }: ToolInfo | FlagInfo | ArgInfo): string {
  return unwrapped ? unbreakable(desc) : desc.replace(/\s+/g, ' ').trim();
}

function toolSections(tools: readonly ToolInfo[], depth: number, { paint, shorten }: Canvas): Section[] {
  const bySource = new Map<string | undefined, Row[]>();
  for (const tool of tools) {
    const { name, aliases, error, sourceName } = tool;
    const label = [name.slice(depth).join(' '), ...aliases].map((each) => paint(each, 'cyan')).join(', ');
    const text = error ? paint(`Cannot be loaded: ${printable(error)}`, 'red') : descOf(tool);
    const row: Row = [label, text.replace(/\s+/g, ' ').trim()];
    if (!bySource.get(sourceName)?.push(row)) bySource.set(sourceName, [row]);
  }
  return [...bySource].map(([source, rows]) => [
    source === undefined || bySource.size === 1 ? 'Tools' : `Tools from ${printable(shorten(source))}`,
    rows,
  ]);
}

function flagSections({ flags, groups }: ToolInfo, paint: Paint): Section[] {
  const rows = (belongs: (flag: FlagInfo) => boolean) =>
    flags.filter(belongs).map((flag) => flagRow(flag, paint));
  const grouped = Object.entries(groups).map(([name, { type = 'optional', desc, longDesc }]): Section => {
    const title = desc ?? `${name.charAt(0).toUpperCase()}${name.slice(1)}`;
    const rule = GROUP_RULES[type];
    return [
      rule ? `${title} (${rule})` : title,
      rows(({ group }) => group === name),
      longDesc as string | undefined,
    ];
  });
  return [
    ['Flags', rows(({ key, group }) => key !== undefined && group === undefined)],
    ...grouped,
    ['Common flags', rows(({ key, group }) => key === undefined && group === undefined)],
  ];
}

function flagRow(flag: FlagInfo, paint: Paint): Row {
  const long = flag.spellings.filter((spelling) => spelling.startsWith('--'));
  const short = flag.spellings.filter((spelling) => !spelling.startsWith('--'));
  // The value is shown once: -j, --jobs=N.
  const brief = long.length > 0 ? short.map((spelling) => [...spelling].slice(0, 2).join('')) : short;
  const label = [...brief, ...long].map((spelling) => paint(spelling, 'cyan')).join(', ');
  const facts = [
    flag.required && 'required',
    flag.repeatable && 'repeatable',
    flag.env && `env: ${flag.env}`,
  ];
  return [short.length > 0 ? label : `    ${label}`, explain(flag, facts, paint)];
}

function argRow(arg: ArgInfo, paint: Paint): Row {
  return [paint(argUsage(arg), 'cyan'), explain(arg, [], paint)];
}

function explain(
  info: FlagInfo | ArgInfo,
  more: readonly (string | false | undefined)[],
  paint: Paint,
): string {
  const { longDesc, choices, accepts } = info;
  const fallback = showDefault(info.default);
  const facts = [
    choices ? `${accepts ?? 'one of'}: ${choices.join(', ')}` : accepts,
    fallback && `default: ${fallback}`,
    ...more,
  ];
  const note = facts.filter(Boolean).join('; ').replace(/\n/g, ' ');
  const summary = [descOf(info), note && paint(`(${printable(note)})`, 'dim')];
  return [summary.filter(Boolean).join(' '), longDesc].filter(Boolean).join('\n\n');
}

function showDefault(value: unknown): string {
  if (value === undefined || value === null || value === false) return '';
  if (Array.isArray(value)) return value.map((each) => showDefault(each) || String(each)).join(', ');
  if (typeof value === 'string') return /^[^\s;"]+$/.test(value) ? value : JSON.stringify(value);
  return process.getBuiltinModule('node:util').inspect(value, { breakLength: Infinity });
}
