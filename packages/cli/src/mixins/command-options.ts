import type { StartOptions } from '@brood/runner';
import { PATIENCE, REVEAL, reveal } from '../definition/commands.ts';
import type { Context } from '../definition/model.ts';
import { showsColor } from '../output/paint.ts';
import { ownStdin } from '../running/context.ts';
import { hasTerminal } from '../stopping/terminal.ts';
import type { Interactive } from './exec-types.ts';

/** The options that give a command a tool's directory and streams. `inherits` says whether it uses them unasked. */
export function surroundings(
  chosen: StartOptions,
  inherits: boolean,
  context: Context<object>,
): StartOptions {
  const { cwd = '.' } = chosen;
  const options: Record<string, unknown> = {};
  if (typeof cwd === 'string' && context.cwd !== process.cwd()) {
    options.cwd = process.getBuiltinModule('node:path').resolve(context.cwd, cwd);
  }

  for (const name of ['stdout', 'stderr'] as const) {
    const target =
      chosen[name] ??
      (inherits && !(name === 'stderr' && (chosen.mergeOutput || chosen.pty)) ? name : undefined);
    const own = target === 'inherit' ? name : target;
    if ((own === 'stdout' || own === 'stderr') && context[own] !== process[own]) options[name] = context[own];
  }
  // A command that writes to a pipe cannot tell that its colours would be seen.
  const { FORCE_COLOR, NO_COLOR } = { ...context.env, ...chosen.env };
  if (inherits && showsColor(options.stdout) && !FORCE_COLOR && !NO_COLOR && chosen.inheritEnv !== false)
    options.env = { FORCE_COLOR: '1', CLICOLOR_FORCE: '1' };
  const stdin = chosen.stdin ?? (inherits ? 'inherit' : undefined);
  const isFed = chosen.input !== undefined || chosen.dialog !== undefined;
  const own = stdin === 'inherit' && !isFed && ownStdin(context);
  if (own) {
    Object.assign(options, own.readable ? { stdin: undefined, input: own } : { stdin: 'ignore' });
  }
  return options;
}

/** An interactive command, such that the shell which runs it leaves Ctrl-C to it too. */
export function withPatientShell(
  command: unknown,
  { interactive, shell }: StartOptions & Interactive,
): unknown {
  if (!interactive || shell !== undefined || process.platform === 'win32' || !hasTerminal()) return command;
  if (typeof command === 'string') return command.trim() === '' ? command : PATIENCE + command;
  const line = reveal(command);
  return line?.kind === 'shell line'
    ? { [REVEAL]: () => ({ ...line, text: PATIENCE + line.text }) }
    : command;
}
