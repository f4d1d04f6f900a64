// The tools that come with `brood`, as entries for any executable's `tools`. Each is loaded when it is asked for.
import { type ToolEntry, tool } from './index.ts';

/** `do a , b`: runs several tools, in order or side by side. */
export const doTool: ToolEntry = () => import('./builtins/do.ts');

/** `completion bash|zsh|fish`: prints the script that gives the executable tab completion. */
export const completionTool: ToolEntry = () => import('./builtins/completion.ts');

/** `init`: writes a first `.brood.ts`. */
export const initTool: ToolEntry = () => import('./builtins/init.ts');

/** `tools`: lists tools, as text or as JSON. */
export const toolsTool: ToolEntry = () => import('./builtins/tools.ts');

/** `git-cache`: lists and removes what `loadGit` has fetched. */
export const gitCacheTool: ToolEntry = () => import('./builtins/git-cache.ts');

/** `version`: prints the executable's version. */
export const versionTool: ToolEntry = () =>
  tool({ desc: 'Print the version', run: ({ cli, print }) => print(cli.version ?? 'unknown') });

/** `system`: a namespace of all the above but `do`. */
export const systemTools: ToolEntry = () =>
  tool({
    desc: 'Tools about this executable',
    tools: {
      completion: completionTool,
      'git-cache': gitCacheTool,
      init: initTool,
      tools: toolsTool,
      version: versionTool,
    },
  });
