import type { Context } from '../definition/model.ts';
import type { Output } from '../definition/surroundings.ts';
import type { ToolInfo } from '../definition/tool-info.ts';
import type { UsageProblem } from '../definition/usage-error.ts';
import { describeProblems } from '../output/errors.ts';
import { isTerminal, painter } from '../output/paint.ts';
import { quoted } from '../output/printable.ts';
import { runOf } from '../running/context.ts';
import { descend } from '../tree/find.ts';
import { describe, listBelow } from './describe.ts';
import { type Canvas, commandOf, helpPage, overviewPage, toolsPage, usageLines } from './pages.ts';

interface PageOptions {
  readonly recursive: boolean;
  readonly all: boolean;
  readonly search: string | undefined;
  readonly pager: boolean;
}

/** Longer lines are hard to read, however wide the terminal. */
const WIDEST = 110;
const MOST_PROBLEMS = 20;

export async function showPage(context: Context, page: 'help' | 'usage' | 'tools', options: PageOptions) {
  const run = runOf(context);
  if (!run.found) return;
  // `--help deploy` asks about deploy.
  const words = context.definition.namespace ? context.args.filter((word) => word !== options.search) : [];
  const { node } = await descend(
    run.found.node,
    words.filter((word) => !word.startsWith('-')),
  );
  const definition = node === run.found.node ? context.definition : run.finish(node);
  const tool = describe(definition);
  const canvas = canvasFor(context, context.stdout);

  let blocks = [usageLines(tool, canvas)];
  if (page !== 'usage') {
    const { search } = options;
    const subtools = (await listBelow(run, node, options)).filter((each) => mentions(each, search));
    blocks = (page === 'help' ? helpPage : toolsPage)(tool, subtools, canvas);
    if (subtools.length === 0 && search !== undefined) blocks.push([`No tool mentions ${quoted(search)}.`]);
    else if (blocks.length === 0) blocks.push([`${commandOf(tool, canvas)} has no tools.`]);
  }
  const text = textOf(blocks);
  if (!(options.pager && (await showInPager(context, text)))) context.stdout.write(text);
}

/** Lists the tools in brief. Those of the source that is named `folded` share a line. */
export async function showOverview(context: Context, folded: string): Promise<void> {
  const run = runOf(context);
  const tools = await listBelow(run, await run.root(), { recursive: true });
  const canvas = canvasFor(context, context.stdout);
  context.stdout.write(textOf(overviewPage(describe(context.definition), tools, folded, canvas)));
}

function textOf(blocks: readonly string[][]): string {
  const filled = blocks.filter((lines) => lines.length > 0);
  return `${filled.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

export function showUsageError(context: Context, problems: readonly UsageProblem[]): void {
  const { definition, stderr } = context;
  const tool = describe(definition);
  const canvas = canvasFor(context, stderr);
  const command = commandOf(tool, canvas);
  const left = problems.length - MOST_PROBLEMS;
  const hasHelp = tool.flags.some(({ key, spellings }) => key === undefined && spellings.includes('--help'));
  const lines = [
    ...(left > 0 ? [`... and ${left} more.`] : []),
    '',
    ...usageLines(tool, canvas),
    ...(hasHelp ? [`Run "${command} --help" for more.`] : []),
  ];
  stderr.write(
    `${describeProblems(command, problems.slice(0, MOST_PROBLEMS), canvas.paint)}${lines.join('\n')}\n`,
  );
}

function mentions({ name, aliases, desc, longDesc }: ToolInfo, search = ''): boolean {
  return [name.join(' '), ...aliases, desc, longDesc].join('\n').toLowerCase().includes(search.toLowerCase());
}

function canvasFor({ cli, env, cwd }: Context, stream: Output): Canvas {
  const { sep } = process.getBuiltinModule('node:path');
  const under = (path: string, directory: string | undefined, short: string) =>
    directory && (path + sep).startsWith(directory + sep)
      ? short + (path.slice(directory.length) || sep)
      : undefined;
  return {
    name: cli.name,
    width: Math.max(20, Math.min(stream.columns || Number(env.COLUMNS) || 80, WIDEST)),
    paint: painter(stream, env),
    shorten: (path) => under(path, cwd, '.') ?? under(path, env.HOME, '~') ?? path,
  };
}

/** Says whether a pager showed the text. */
async function showInPager(context: Context, text: string): Promise<boolean> {
  const { stdout, env } = context;
  const pager = env.PAGER ?? 'less';
  const fits = text.split('\n').length <= (stdout.rows || Infinity);
  if (stdout !== process.stdout || !isTerminal(stdout, env) || fits || pager === '') return false;
  const { run } = await import('@brood/runner');
  const { prepareTethers, tether } = await import('../running/tether.ts');
  await prepareTethers(runOf(context));
  // In a pager, Ctrl-C only ends a search.
  const { start, end } = tether(context, () => pager, { interactive: true });
  start();
  const options = { input: text, env: { ...env, LESS: env.LESS ?? 'FRX' }, throwOnError: false };
  const { effectiveCode } = await run(pager, options).finally(end);
  return effectiveCode !== 126 && effectiveCode !== 127;
}
