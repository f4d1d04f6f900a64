import type { Middleware } from '../definition/model.ts';
import { checkOptions, SWITCH } from '../definition/shape.ts';
import { runOf } from '../running/context.ts';
import { builtInFlag, withFlags } from './built-in-flag.ts';

const HELP = Symbol('help');
const USAGE = Symbol('usage');
const TOOLS = Symbol('tools');
const RECURSIVE = Symbol('recursive');
const SEARCH = Symbol('search');
const ALL = Symbol('all');

/** How help is shown. */
export interface HelpOptions {
  /** Whether listings include the tools of inner namespaces when no flag says. By default they do. */
  readonly recursive?: boolean;
  /** `false` never starts a pager. */
  readonly pager?: boolean;
}

/** Adds the help flags, and shows help for a namespace that is run bare. */
export function showHelp(options: HelpOptions = {}): Middleware {
  checkOptions('showHelp', options, { recursive: SWITCH, pager: SWITCH });
  const { recursive = true, pager = true } = options;
  const common = {
    [HELP]: builtInFlag(['-h', '-?', '--help'], { desc: 'Show this help' }),
    [USAGE]: builtInFlag(['--usage'], { desc: 'Show how to call it, in short' }),
  };
  const onTool = { ...common, [TOOLS]: builtInFlag(['--tools'], { hidden: true }) };
  const onNamespace = {
    ...common,
    [TOOLS]: builtInFlag(['--tools'], { desc: 'List the tools' }),
    [RECURSIVE]: builtInFlag(['--[no-]recursive'], { default: recursive, desc: 'List inner tools too' }),
    [SEARCH]: builtInFlag(['--search=TEXT'], { desc: 'List the tools that mention this text' }),
    [ALL]: builtInFlag(['--all'], { desc: 'List hidden tools too' }),
  };

  return {
    config: (definition, next) => next(withFlags(definition, definition.namespace ? onNamespace : onTool)),
    async run(context, next) {
      const { options, usageErrors } = context;
      const search = options[SEARCH] as string | undefined;
      const listing = {
        recursive: (options[RECURSIVE] ?? recursive) === true,
        all: options[ALL] === true,
        search,
      };
      const isSound = usageErrors.length === 0;
      // On a tool that runs, a flag about listings must not be dropped in silence and the tool run.
      const asksForList = search !== undefined || listing.all || listing.recursive !== recursive;
      const show = async (page: 'help' | 'usage' | 'tools') =>
        (await import('../help/show.ts')).showPage(context, page, { ...listing, pager });
      if (options[HELP]) return show('help');
      if (options[USAGE]) return show('usage');
      if (options[TOOLS] || (isSound && asksForList)) return show('tools');
      // Middleware further in may have a flag of its own to act on, such as --version.
      runOf(context).whenBare = () => show('help');
      return next();
    },
  };
}
