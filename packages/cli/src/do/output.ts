import type { Writable } from 'node:stream';
import { commandsOf } from '../definition/commands.ts';
import type { Context } from '../definition/model.ts';
import type { Output } from '../definition/surroundings.ts';
import { withDivertedOutput } from '../output/diverted.ts';
import { HeldOutput } from '../output/held.ts';
import { hasColor, painter, type Style, showingColor } from '../output/paint.ts';
import { prefixed } from '../output/prefixed.ts';
import { derive, runOf } from '../running/context.ts';
import type { Policy } from '../running/run.ts';
import { labeller } from './labels.ts';
import type { Call } from './step.ts';

const TINTS: readonly Style[] = ['cyan', 'magenta', 'yellow', 'blue', 'green'];

/** Gives each tool streams of its own, which lead to those of `top` under its name. */
export function labelling(
  top: Context,
  calls: readonly Call[],
  style: 'prefix' | 'group',
): NonNullable<Policy['around']> {
  const names = new Map<string, readonly string[]>();
  for (const { planned, words } of calls) if (planned?.task.hasWork) names.set(planned.task.key, words);
  for (const { key, name, args, hasWork } of calls.flatMap(({ planned }) => [
    ...(planned?.plan.values() ?? []),
  ]))
    if (hasWork && !names.has(key)) names.set(key, [...name, ...args]);
  const padded = labeller([...names.values()]);
  const tints = new Map([...names.keys()].map((key, index) => [key, TINTS[index % TINTS.length]]));

  return async (context, task, work) => {
    // A tool that another runs writes where that one chose. A service outlasts whoever started it.
    const isNested = context.stdout !== top.stdout || context.stderr !== top.stderr;
    if ((isNested && !task.isService) || commandsOf(context.definition)?.interactive) return work(context);
    const label = padded(names.get(task.key) ?? [...task.name, ...task.args]);
    const tint = (text: string, target: Output) =>
      painter(target, top.env)(text, tints.get(task.key) ?? 'cyan');
    // The output of a service would never be shown.
    const held = style === 'group' && !task.isService ? new HeldOutput() : undefined;
    const leadingTo = (target: Output): Writable =>
      showingColor(
        held?.streamTo(target) ?? prefixed(`${tint(`${label} |`, target)} `, target),
        hasColor(target, top.env),
      );
    const streams = { stdout: leadingTo(top.stdout), stderr: leadingTo(top.stderr) };

    const release = runOf(context).scope.hold();
    try {
      return await withDivertedOutput(streams, (outputs) =>
        work(derive(context, outputs as Partial<Context>)),
      );
    } finally {
      try {
        await Promise.all(Object.values(streams).map((stream) => new Promise((done) => stream.end(done))));
        held?.release(() => top.stderr.write(`${tint(`--- ${label.trimEnd()}`, top.stderr)}\n`));
      } finally {
        release();
      }
    }
  };
}
