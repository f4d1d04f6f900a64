import type { Runnable, StartOptions } from '@brood/runner';
import type { Context, Tool } from './model.ts';

/** The settings that a task has beyond a tool's. */
export interface CommandSettings {
  /** Where the commands run, relative to the context directory. */
  readonly cwd?: string | undefined;
  /** Milliseconds for all the commands together. */
  readonly timeout?: number | undefined;
  /** While a command runs, a Ctrl-C on the terminal is that command's alone. */
  readonly interactive?: boolean | undefined;
  /** The last command keeps running. What needs the task starts once it is `ready`, and it is stopped after them. */
  readonly service?: boolean | Pick<StartOptions, 'ready' | 'readyTimeout'> | undefined;
}

/** What the runner takes, or a function of the context that gives it. */
export type TaskCommand<Given = Context> = Runnable | ((context: Given) => Runnable | Promise<Runnable>);

/** What `task` keeps on the tool that it makes. */
export interface Commands extends CommandSettings {
  readonly list: readonly TaskCommand[];
}

// A registered symbol, because a package of tools may have its own copy of this one.
export const COMMANDS = Symbol.for('brood.commands');

export const commandsOf = (tool: Tool): Commands | undefined => Reflect.get(tool, COMMANDS);

/** The key of the argument that takes the words which are left for the last command. */
export const REST = '...';

/** The runner's secrets and shell lines give their text through this. */
export const REVEAL = Symbol.for('brood.reveal');
/** And its pipelines their stages. */
export const STAGES = Symbol.for('brood.stages');

export function reveal(
  value: unknown,
): { kind: string; text: string; secrets: readonly string[] } | undefined {
  return (value as { [REVEAL]?: () => never } | null | undefined)?.[REVEAL]?.();
}

/**
 * Some shells, dash among them, die of a Ctrl-C once their command has ended, even if that took it well. With this
 * before its line, a shell dies only if its command did.
 */
export const PATIENCE = `trap '[ $? -ne 130 ] || { trap - INT; kill -INT $$; }' INT; `;
