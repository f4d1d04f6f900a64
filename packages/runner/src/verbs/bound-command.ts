import { checkCommand, isRecord, OptionError, refuse, rules } from '@brood/core/internal';
import { checkDefaults, layered } from '../options/defaults.ts';
import type { Defaults } from '../options/options.ts';
import type { BindOptions } from './runner-type.ts';
import { type Verbs, verbsOf } from './verbs.ts';

/** The verbs for commands that begin with `start`. */
export function bind(defaults: Defaults | undefined, start: unknown, options: BindOptions = {}): Verbs {
  if (!Array.isArray(start)) refuse('The command to bind', "an array, such as ['git']", start);
  checkCommand(start);
  if (!isRecord(options)) refuse('The options', 'an object', options);
  const { subcommands, ...own } = options as BindOptions;
  const aSubcommand = subcommands === undefined ? undefined : rules.oneOf(checkSubcommands(subcommands));
  const words = [...start];
  return verbsOf(layered(defaults, checkDefaults(own)), (args) => {
    if (!Array.isArray(args)) refuse('The arguments', 'an array', args);
    aSubcommand?.(args[0], 'The subcommand');
    return [...words, ...args];
  });
}

function checkSubcommands(subcommands: unknown): string[] {
  if (!Array.isArray(subcommands)) refuse('Option subcommands', 'an array', subcommands);
  if (subcommands.length === 0) throw new OptionError('Option subcommands is empty, so nothing could be run');
  for (const [index, name] of subcommands.entries()) rules.aText(name, `Option subcommands[${index}]`);
  return [...subcommands];
}
