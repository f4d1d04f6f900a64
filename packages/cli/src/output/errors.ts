import { PATIENCE } from '../definition/commands.ts';
import type { ContextualError, ErrorContext } from '../definition/contextual-error.ts';
import { DefinitionError, messageOf } from '../definition/definition-error.ts';
import { showLocation } from '../definition/origin.ts';
import { UsageError, type UsageProblem } from '../definition/usage-error.ts';
import { type Paint, painter } from './paint.ts';
import { inBrief, printable } from './printable.ts';

/** Prints the message and the place, or one line for a command that failed. Under `-v` it prints all. */
export function standardErrorHandler(error: ContextualError, context: ErrorContext): number {
  const { name, verbosity, stderr, env } = context;
  const { cause, file, line, phase, toolName } = error;
  const paint = painter(stderr, env);
  const tool = [name, ...toolName].join(' ');
  if (cause instanceof UsageError) {
    stderr.write(describeProblems(tool, cause.problems, paint));
    return 2;
  }

  const failed = verbosity > 0 ? undefined : failedCommand(cause);
  if (failed) {
    stderr.write(`${paint(`${tool}:`, 'red', 'bold')} ${failed}\n`);
    return 1;
  }

  const isMistake = cause instanceof DefinitionError;
  const doing = phase === 'loading' ? 'cannot load: ' : isMistake ? 'bad definition: ' : '';
  const kind = cause instanceof Error && !isMistake && cause.name !== 'Error' ? `${cause.name}: ` : '';
  const lines = [`${paint(`${tool}:`, 'red', 'bold')} ${doing}${kind}${printable(error.message)}`];
  if (file) lines.push(paint(`  at ${printable(showLocation({ file, line }))}`, 'dim'));
  if (verbosity > 0) {
    lines.push('', process.getBuiltinModule('node:util').inspect(cause));
  } else {
    const reason = cause instanceof Error && cause.cause !== undefined ? messageOf(cause.cause) : '';
    if (!error.message.includes(reason)) lines.push(`  because: ${printable(reason)}`);
  }
  stderr.write(`${lines.join('\n')}\n`);
  return 1;
}

/** The runner's message has the ending, the command and any output that was captured, on lines of their own. */
function failedCommand(error: unknown): string | undefined {
  if (!(error instanceof Error && 'result' in error)) return undefined;
  const [ending = '', command, ...more] = error.message.split('\n');
  if (!command?.startsWith('$ ')) return undefined;
  const hint = more.some((line) => /^std(out|err):$/.test(line)) ? ' (-v shows its output)' : '';
  return `${printable(ending)}: ${inBrief(command.slice(2).replace(PATIENCE, ''))}${hint}`;
}

export function describeProblems(tool: string, problems: readonly UsageProblem[], paint: Paint): string {
  const lines = problems.flatMap(({ message, suggestions }) => {
    const words = suggestions.map((word) => paint(printable(word), 'cyan'));
    const others = words.length > 1 ? `${words.slice(0, -1).join(', ')} or ` : '';
    const hint = words.length > 0 ? [`  Did you mean ${others}${words.at(-1)}?`] : [];
    return [`${paint(`${tool}:`, 'red', 'bold')} ${message}`, ...hint];
  });
  return `${lines.join('\n')}\n`;
}
