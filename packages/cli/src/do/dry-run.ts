import { commandsOf } from '../definition/commands.ts';
import type { Context } from '../definition/model.ts';
import { printable } from '../output/printable.ts';
import { runOf } from '../running/context.ts';
import type { Task } from '../tasks/plan.ts';
import { commandAt } from '../templates/task-commands.ts';
import { showName } from '../tree/find.ts';

/** Prints what a tool would do. */
export async function showWork(context: Context, task: Task): Promise<void> {
  const { definition } = context;
  const commands = commandsOf(definition);
  const mayBeDone =
    (definition.inputs ?? definition.inputEnv) && !runOf(context).policy.force && !commands?.service;
  const isDone =
    mayBeDone && (await (await import('../running/skipping.ts')).isRecordedAsDone(context, task));
  const notes = [
    commands?.service && 'a service',
    isDone && (definition.upToDate ? 'up to date, if its upToDate agrees' : 'up to date'),
    commands?.cwd && `in ${commands.cwd}`,
    !commands && task.hasWork && 'a function',
  ].filter(Boolean);
  const lines = [
    printable(
      [showName(task), ...task.args, ...(notes.length > 0 ? [`(${notes.join('; ')})`] : [])].join(' '),
    ),
  ];
  for (const index of commands?.list.keys() ?? []) {
    try {
      if (commands) lines.push(`  $ ${(await commandAt(context, commands, index)).shown}`);
    } catch (error) {
      // It may well ask for a mixin, or for a file that a need makes.
      if (typeof commands?.list[index] !== 'function') throw error;
      lines.push('  (a command that is known only when it runs)');
    }
  }
  context.print(lines.join('\n'));
}
