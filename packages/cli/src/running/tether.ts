import type { Context } from '../definition/model.ts';
import type { Environment } from '../definition/surroundings.ts';
import { hasTerminal } from '../stopping/terminal.ts';
import type { StopOptions } from '../stopping/terminal-command.ts';
import { runOf, scopeOf } from './context.ts';
import { hearSignals, poll, type Run } from './run.ts';

/** What ties one command to the tool that runs it. */
export interface Tether {
  /** Stops the command. */
  readonly signal: AbortSignal;
  /** To add to its environment. */
  readonly env?: Environment;
  /** Call this just before it starts. */
  start(): void;
  /** Call this when it has ended, or could not start. The tool's scope waits for that, and for the promise. */
  end(): Promise<void>;
}

/** Gets ready to tether commands. What handles Ctrl-C is loaded only on a terminal. */
export async function prepareTethers({ main, settings }: Run): Promise<void> {
  if (!main || main.keyboard || !hasTerminal()) return;
  const { Keyboard } = await import('../stopping/keyboard.ts');
  main.keyboard ??= new Keyboard(settings.name);
}

/** `label` names the command in a message. */
export function tether(
  context: Context<object>,
  label: () => string,
  options: StopOptions & { readonly processGroup?: string | number | undefined },
): Tether {
  const [run, scope] = [runOf(context), scopeOf(context)];
  const { processGroup = 'auto', interactive } = options;
  const sharesGroup = processGroup === 'auto' || processGroup === 'inherit';
  if (interactive && !sharesGroup)
    throw new TypeError('An "interactive" command cannot have a "processGroup": Ctrl-C would not reach it');
  const keyboard = sharesGroup ? run.main?.keyboard : undefined;
  const [command, env] = keyboard?.prepare(label(), options, context.env) ?? [];
  const { signal } = scope;
  const onStop = () => command?.hearStop(signal.reason);
  const ignore = () => {};
  let release = ignore;
  return {
    signal: command?.signal ?? signal,
    ...(env && { env }),
    start() {
      release = scope.hold();
      // Without main(), nobody listens for Ctrl-C, and it would end this process.
      if (interactive && !run.main && hasTerminal()) process.on('SIGINT', ignore);
      if (!command) return;
      keyboard?.admit(command);
      if (signal.aborted) onStop();
      signal.addEventListener('abort', onStop);
    },
    async end() {
      // A Ctrl-C can end the child before this process has heard of it.
      await (interactive && !run.main ? poll() : hearSignals(run));
      await command?.finish();
      if (command) keyboard?.release(command);
      signal.removeEventListener('abort', onStop);
      if (interactive) process.off('SIGINT', ignore);
      release();
    },
  };
}
