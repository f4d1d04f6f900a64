import type { Runnable } from '@brood/runner';
import { type Commands, REST, reveal } from '../definition/commands.ts';
import type { Context } from '../definition/model.ts';
import { isInside } from '../loading/paths.ts';
import { createExec } from '../mixins/create-exec.ts';
import type { Exec } from '../mixins/exec-types.ts';
import { hasColor, painter } from '../output/paint.ts';
import { runOf } from '../running/context.ts';
import { showMasked } from './stages.ts';
import { withWords } from './with-words.ts';

const { resolve } = process.getBuiltinModule('node:path');

/** The `run` of a task. */
export async function runCommands(context: Context, commands: Commands): Promise<void> {
  const { list, timeout, interactive, service } = commands;
  const { stderr, env, contextDirectory, definition } = context;
  const cwd = resolve(contextDirectory ?? context.cwd, commands.cwd ?? '.');
  // As secrets, so that the runner masks them too.
  const secrets = Object.fromEntries(
    Object.entries(definition.env ?? {}).filter(
      ([name, value]) => reveal(value)?.text === (env[name] ?? null),
    ),
  );
  // From below the context directory, the search passes through it.
  const isBelow = isInside(contextDirectory ?? context.cwd, cwd);
  const exec = await createExec(
    context,
    { cwd, interactive, env: secrets, ...(isBelow && { preferLocal: cwd }) },
    true,
  );
  let deadline: number | undefined;

  for (const index of list.keys()) {
    const { command, shown } = await commandAt(context, commands, index);
    if (context.verbosity >= 0) stderr.write(`${painter(stderr, env)(`$ ${shown}`, 'dim')}\n`);
    const left = deadline === undefined ? timeout : Math.max(Math.round(deadline - performance.now()), 1);
    if (timeout !== undefined) deadline ??= performance.now() + timeout;
    if (service && index === list.length - 1)
      await serve(context, exec, command, { ...commands, timeout: left });
    else await exec.run(command, { timeout: left });
  }
}

/** One of a task's commands, as it is run and as it is shown. */
export async function commandAt(
  context: Context,
  { list }: Commands,
  index: number,
): Promise<{ command: Runnable; shown: string }> {
  const library = await import('@brood/runner');
  const { definition, args, options } = context;
  const written = list[index];
  const own = (typeof written === 'function' ? await written(context) : written) as Runnable;
  const words = definition.parsing === false ? args : ((options[REST] ?? []) as string[]);
  // A secret of `env` can reach a command as plain text, through the context.
  const hidden = Object.values(definition.env ?? {}).flatMap((value) => reveal(value)?.secrets ?? []);
  try {
    const command = index === list.length - 1 && words.length > 0 ? withWords(own, words, library) : own;
    return { command, shown: showMasked(command, hidden, library) };
  } catch (error) {
    if (error instanceof Error) error.message = error.message.replace(' (stage 1 of the pipeline)', '');
    throw error;
  }
}

async function serve(
  context: Context,
  exec: Exec<boolean>,
  command: Runnable,
  { service, timeout, interactive }: Commands,
): Promise<void> {
  const { need, onReady } = runOf(context);
  const waiting = typeof service === 'object' ? service : {};
  // A service that others use is kept from the keyboard, so that a Ctrl-C stops them first.
  const isApart = need !== undefined && !interactive;
  // Output in which text is sought goes through a pipe.
  const isPiped = [waiting.ready].flat().some((sign) => typeof sign === 'string' || sign instanceof RegExp);
  const showsColor = isPiped && hasColor(context.stdout, context.env) && !context.env.FORCE_COLOR;
  // On Windows the portable engine has no new group that ends with this process.
  const { engineInfo } = await import('@brood/runner');
  const processGroup = process.platform === 'win32' && engineInfo().name === 'portable' ? 'auto' : 'new';
  const child = exec.start(command, {
    ...waiting,
    ...(isApart ? { processGroup, stdin: 'ignore' } : { stdin: 'inherit' }),
    ...(showsColor && { env: { FORCE_COLOR: '1', CLICOLOR_FORCE: '1' } }),
    stdout: 'inherit',
    stderr: 'inherit',
    timeout,
  });
  if (waiting.ready !== undefined) await child.ready();
  if (child.pid !== undefined) onReady?.();
  await child.wait();
}
