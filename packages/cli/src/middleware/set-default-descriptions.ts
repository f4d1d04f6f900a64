import { commandsOf } from '../definition/commands.ts';
import type { Middleware, ToolDefinition } from '../definition/model.ts';
import { checkOptions, FUNCTION } from '../definition/shape.ts';
import { isRunnable, wordsOf } from '../definition/tool.ts';
import { inBrief } from '../output/printable.ts';

/** Describes the tools that have no `desc`. Give `desc` to choose the words, or to return none. */
export function setDefaultDescriptions(
  options: { readonly desc?: (definition: ToolDefinition) => string | undefined } = {},
): Middleware {
  checkOptions('setDefaultDescriptions', options, { desc: FUNCTION });
  const { desc: describe = standardDescription } = options;
  return {
    config(definition, next) {
      const finished = next(definition);
      return { ...finished, desc: finished.desc ?? describe(finished) };
    },
  };
}

function standardDescription(definition: ToolDefinition): string | undefined {
  const { name, delegateTo, needs, run } = definition;
  if (delegateTo !== undefined) return `Same as "${wordsOf(delegateTo).join(' ')}"`;
  const commands = commandsOf(definition)?.list ?? [];
  if (commands.length > 0 && !commands.some((command) => typeof command === 'function'))
    return inBrief(commands.map((command) => [command].flat().join(' ')).join(' && '));
  if (needs?.length && !run) return `Run ${needs.map((need) => wordsOf(need).join(' ')).join(', ')}`;
  return name.length > 0 && !isRunnable(definition) ? 'A group of tools' : undefined;
}
