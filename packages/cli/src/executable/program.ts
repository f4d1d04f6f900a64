import { doTool, systemTools } from '../builtins.ts';
import * as api from '../index.ts';
import { Cli, defaultMiddleware, type Middleware, tool } from '../index.ts';
import { runOf } from '../running/context.ts';
// Every run searches for tool files, so the bundle of this program holds that part from the start.
import '../loading/search.ts';

const { readFileSync } = process.getBuiltinModule('node:fs');
const { delimiter } = process.getBuiltinModule('node:path');

const { version } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
const BUILT_IN = 'brood itself';

/** Someone who has no tool file needs to be told how to get one. */
const sayHowToStart: Middleware = {
  async run({ toolName, args, usageErrors, source, stdout, stderr }, next) {
    const exitCode = await next();
    const isLost = args.length === 0 || usageErrors.some(({ kind }) => kind === 'unknownTool');
    if (toolName.length > 0 || !isLost || source.name !== BUILT_IN) return;
    const advice =
      'There is no .brood.ts or .brood/ here or above.\nRun "brood system init" to write a first one.';
    (exitCode === 0 ? stdout : stderr).write(`\n${advice}\n`);
  },
};

/** Bare `brood` is asked what the project has, and not how `brood` works. */
const listInBrief: Middleware = {
  run(context, next) {
    if (context.toolName.length === 0)
      runOf(context).whenBare = async () => (await import('../help/show.ts')).showOverview(context, BUILT_IN);
    return next();
  },
};

/** The flags of `do` also work before a tool's name. */
const takeLeadingFlags: Middleware = {
  async run(context, next) {
    const { caller, words } = runOf(context);
    if (caller || !words[0]?.startsWith('-')) return next();
    return (await (await import('../do/leading-flags.ts')).runWithLeadingFlags(context)) ?? next();
  },
};

const cli = new Cli({
  name: 'brood',
  version,
  extraDelimiters: ':.',
  middleware: [takeLeadingFlags, sayHowToStart, ...defaultMiddleware(), listInBrief],
  // This executable is a bundle with its own copy of the framework, and loading a second would slow every run.
  toolImports: { '@brood/cli': api },
}).addSearchPathHierarchy();

const { BROOD_PATH = process.env.HOME || process.getBuiltinModule('node:os').homedir() } = process.env;
for (const directory of BROOD_PATH.split(delimiter)) if (directory !== '') cli.addSearchPath(directory);

// It only arranges, so that a project's own root is the one that help describes.
cli.addTools(tool({ tools: { do: doTool, system: systemTools } }), { sourceName: BUILT_IN });

void cli.main();
