import { arg } from '../definition/arg.ts';
import { flag } from '../definition/flag.ts';
import type { Context } from '../definition/model.ts';
import { type Signature, signatureOf } from '../definition/signature.ts';
import { problem, UsageError, type UsageProblem } from '../definition/usage-error.ts';
import { quoted } from '../output/printable.ts';
import { parse } from '../parsing/parse.ts';
import { readFlags, scan } from '../parsing/scan.ts';
import { suggest } from '../parsing/suggest.ts';
import { derive, runOf } from '../running/context.ts';
import { lookUp } from '../tree/find.ts';
import { NOWHERE } from '../tree/node.ts';
import { type Choices, FLAGS } from './flags.ts';
import { runSteps } from './steps.ts';

const VERBOSITY = {
  verbose: flag('-v', '--verbose', { handler: 'count' }),
  quiet: flag('-q', '--quiet', { handler: 'count' }),
};

const LONG_NAMES = Object.keys(FLAGS).map((key) => `--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}`);

/** Runs `brood --watch test` and its like. Gives undefined if the words are not of that kind, but the root tool's. */
export async function runWithLeadingFlags(context: Context): Promise<number | undefined> {
  const run = runOf(context);
  const { words } = run;
  const signature = signatureOf({
    ...{ kind: 'tool', name: [], source: NOWHERE, namespace: false },
    flags: { ...FLAGS, ...VERBOSITY },
    args: { call: arg.remaining() },
    parsing: { flagsBeforeArgs: true, exactFlags: true },
  });
  const { positionals: call } = scan(signature, words);
  const leading = words.slice(0, words.length - call.length).filter((word) => /^--?[a-z]/.test(word));
  const isOfDo = (word: string) =>
    readFlags(signature, word).some((part) => 'flag' in part && part.flag.key in FLAGS);
  if (!leading.some(isOfDo)) return refuseSlips(context, leading, call);

  const root = await run.root();
  const own = signatureOf(root.tool?.delegateTo === undefined ? run.finish(root) : context.definition);
  if (leading.some((word) => isOfDo(word) && knows(own, word))) return undefined;
  const takesAnyWord = own.parsing === false || own.parsing.unknownFlagsAsArgs;
  if (takesAnyWord && (await lookUp(run, call)).node === root) return undefined;

  const { options, problems } = await parse(signature, words, context);
  // As for `--help`, which the root answers.
  if (problems.some(({ kind, word = '' }) => kind === 'unknownFlag' && knows(own, word))) return undefined;
  if (problems.length > 0) throw new UsageError(problems.map(withAdvice));
  const verbosity = context.verbosity + Number(options.verbose) - Number(options.quiet);
  return runSteps(derive(context, { verbosity }), [call], options as Choices);
}

/** The usual advice is to move a flag after the tool's name. For a mistyped `--dry-run`, that would run a task. */
async function refuseSlips(
  context: Context,
  leading: readonly string[],
  call: readonly string[],
): Promise<undefined> {
  if (context.usageErrors.length === 0 || context.definition.onUsageError) return;
  const root = signatureOf(context.definition);
  const near = leading.filter((word) => !knows(root, word) && flagsNear(word).length > 0);
  if (near.length === 0) return;
  const run = runOf(context);
  const { node } = await lookUp(run, call);
  if (node.name.length === 0) return;
  const own = signatureOf(run.finish(node));
  const slips = near
    .filter((word) => !knows(own, word))
    .map((word) => problem('unknownFlag', `Unknown flag ${quoted(word)}.`, { word }));
  if (slips.length > 0) throw new UsageError(slips.map(withAdvice));
}

function withAdvice(found: UsageProblem): UsageProblem {
  return found.kind === 'unknownFlag' ? { ...found, suggestions: flagsNear(found.word ?? '') } : found;
}

function flagsNear(word: string): string[] {
  // As make spells it.
  return word === '-n' ? ['--dry-run'] : suggest(word.replace(/=.*/s, ''), LONG_NAMES);
}

const knows = (signature: Signature, word: string): boolean =>
  readFlags(signature, word).every((part) => 'flag' in part);
