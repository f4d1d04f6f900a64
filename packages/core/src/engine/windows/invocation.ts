import { showWord } from '../../checking/quote.ts';
import { mask } from '../../checking/secret.ts';
import { namedError, OptionError } from '../../errors.ts';
import type { Plan } from '../../plan/plan.ts';
import { findProgram, requireProgram, seenFromHere, startOf } from '../../plan/program.ts';
import { StartFailure } from '../../plan/start-failure.ts';
import { forCmd, type Invocation, keepsPercentSigns, throughCmd } from './cmd.ts';
import { behindNpmShim } from './npm-shim.ts';
import { quoteForBatch, quoteForProgram } from './quoting.ts';

const LONGEST_LINE = 32_766;
const LONGEST_CMD_LINE = 8191;
const BATCH = /\.(?:bat|cmd)[. ]*$/i;
const LINE_BREAK = /[\r\n]/;

/** Throws an OptionError if cmd.exe would change the arguments. A program that is not there is reported later. */
export function checkInvocation(plan: Plan): void {
  const words = plan.argv.map(quoteForBatch).join(' ');
  // The search is spared where nothing could be wrong.
  if (!/[\r\n%]/.test(words) && words.length < LONGEST_CMD_LINE / 2 && plan.argv[0] === plan.program) return;
  try {
    resolveInvocation(plan);
  } catch (error) {
    if (!(error instanceof StartFailure)) throw error;
  }
}

/** The same plan, with the path of an executable as its program, and the pieces of its command line as `argv`. */
export function resolveInvocation(plan: Plan): Plan {
  const file = seenFromHere(plan, requireProgram(plan));
  const { program, argv } = plan.verbatim ? forCmd(file, plan.argv.slice(1)) : invocationOf(file, plan);
  if (argv.join(' ').length > LONGEST_LINE) throw new StartFailure(namedError('E2BIG', 'spawn'));
  return { ...plan, program, argv, verbatim: true };
}

function invocationOf(file: string, plan: Plan): Invocation {
  const [name, ...words] = interpreterFor(file);
  if (name === undefined) return directly(file, plan);
  const interpreted = { ...plan, program: name, argv: [name, ...words, ...plan.argv.slice(1)] };
  if (plan.argv[0] !== plan.program) throw refusal(plan, 'is a script, which cannot have option argv0');
  const found = findProgram(interpreted);
  if (found !== undefined) return directly(seenFromHere(plan, found), interpreted);
  const reason = `the interpreter ${showWord(name)} of ${showWord(file)} was not found in PATH`;
  throw new StartFailure(namedError('ENOENT', 'spawn'), 'exec', reason);
}

function directly(file: string, plan: Plan): Invocation {
  return BATCH.test(file) ? forBatch(file, plan) : { program: file, argv: plan.argv.map(quoteForProgram) };
}

/** The words that run `file`, if it is a script. Otherwise none. */
function interpreterFor(file: string): string[] {
  if (BATCH.test(file)) return behindNpmShim(file) ?? [];
  const words = /\.(?:exe|com)$/i.test(file) ? [] : interpreterWords(startOf(file) ?? '');
  return words.length > 0 ? [...words, file] : [];
}

/** From a `#!` line. A Unix path means nothing here, so the name at its end is looked up. */
export function interpreterWords(start: string): string[] {
  const line = /^#![ \t]*(?:\S*\/env[ \t]+(?:-S[ \t]*)?)?(?:\/\S*\/)?(\S.*)/.exec(start)?.[1];
  return line?.trim().split(/\s+/) ?? [];
}

function refusal({ program, request }: Plan, problem: string): OptionError {
  return new OptionError(`The program ${showWord(mask(program, request.secrets ?? []))} ${problem}`);
}

function forBatch(file: string, plan: Plan): Invocation {
  const { program, argv } = plan;
  const refuse = (problem: string): never => {
    throw refusal(plan, `is a batch file, ${problem}`);
  };
  if (argv[0] !== program) refuse('which cannot have option argv0');
  const broken = argv.findIndex((word) => LINE_BREAK.test(word));
  if (broken >= 0) refuse(`and cmd.exe would cut argument ${broken} short at its line break`);
  if ([file, ...argv].some((word) => word.includes('%')) && !keepsPercentSigns())
    refuse("and this system's cmd.exe may take a % in its path or its arguments for a variable");
  const invocation = throughCmd(file, argv.slice(1));
  if (invocation.argv.join(' ').length > LONGEST_CMD_LINE)
    refuse(`and its arguments are too long for the ${LONGEST_CMD_LINE} characters that cmd.exe takes`);
  return invocation;
}
