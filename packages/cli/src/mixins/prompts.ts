import { accept } from '../definition/accept.ts';
import { isAcceptSpec, toAcceptor } from '../definition/acceptor.ts';
import { messageOf } from '../definition/definition-error.ts';
import { Interruption } from '../definition/interruption.ts';
import type { AcceptSpec, Context } from '../definition/model.ts';
import { checkOptions, SWITCH, TEXT } from '../definition/shape.ts';
import { isTerminal } from '../output/paint.ts';
import { quoted } from '../output/printable.ts';
import { ownStdin, runOf, scopeOf } from '../running/context.ts';
import { hearSignals } from '../running/run.ts';
import { isInForegroundOfStdin } from '../stopping/processes.ts';
import { readLine } from './read-line.ts';

/** How to ask a question. */
export interface AskOptions<Accept> {
  /** What an empty answer means. */
  readonly default?: string;
  /** Checks and converts the answer, as for a flag. A person at a terminal is asked again. */
  readonly accept?: Accept;
  /** Does not show what is typed. */
  readonly secret?: boolean;
}

type Where = Context<object>;

export async function ask(
  context: Where,
  question: string,
  options: AskOptions<AcceptSpec> = {},
): Promise<unknown> {
  checkOptions('ask', options, { default: TEXT, secret: SWITCH, accept: ['an acceptor', isAcceptSpec] });
  const { default: fallback, secret } = options;
  const acceptor = toAcceptor(options.accept ?? accept.string);
  const parse = async (text: string) => acceptor.parse(text === '' ? (fallback ?? '') : text, context);
  // Only a prompt that takes the terminal over can hide what is typed.
  if (!hasPerson(context) && !(secret && context.stdin.isTTY)) {
    return await askPlainly(
      context,
      question,
      fallback === undefined || secret ? '' : ` (${fallback})`,
      parse,
    );
  }
  const validate = (text: string) => parse(text).then(() => true, messageOf);
  const prompt = secret
    ? (await import('@inquirer/password')).default
    : (await import('@inquirer/input')).default;
  const config = { message: question, validate, ...(secret ? {} : { default: fallback }) };
  return parse(await onTerminal(context, question, (streams) => prompt(config, streams)));
}

export async function confirm(
  context: Where,
  question: string,
  options: { readonly default?: boolean } = {},
) {
  checkOptions('confirm', options, { default: SWITCH });
  const { default: fallback = false } = options;
  if (hasPerson(context)) {
    const { default: prompt } = await import('@inquirer/confirm');
    return await onTerminal(context, question, (streams) =>
      prompt({ message: question, default: fallback }, streams),
    );
  }
  return await askPlainly(context, question, fallback ? ' (Y/n)' : ' (y/N)', async (text) => {
    const answer = text.trim();
    if (!/^(y|yes|n|no|)$/i.test(answer)) throw new Error('expected yes or no');
    return answer === '' ? fallback : /^y/i.test(answer);
  });
}

function hasPerson({ stdin, stderr, env }: Where): boolean {
  return stdin.isTTY === true && isTerminal(stderr, env);
}

const endOfInput = (question: string): Error =>
  new Error(`The input ended before ${quoted(question)} was answered`);

/** A script's next line answers its next question, so a bad answer is an error and is not asked for again. */
async function askPlainly<Value>(
  context: Where,
  question: string,
  hint: string,
  parse: (text: string) => Promise<Value>,
) {
  const { stdin, stderr } = context;
  const scope = scopeOf(context);
  scope.throwIfStopped();
  stderr.write(`${question}${hint} `);
  const line = await scope.track(readLine(stdin, scope.signal));
  if (!stdin.isTTY || line === undefined) stderr.write('\n');
  if (line === undefined) throw endOfInput(question);
  try {
    return await parse(line);
  } catch (error) {
    throw new Error(`Invalid answer to ${quoted(question)}: ${messageOf(error)}`, { cause: error });
  }
}

type Prompt<Value> = (streams: {
  input: Where['stdin'];
  output: Where['stderr'];
  signal: AbortSignal;
}) => Promise<Value>;

async function onTerminal<Value>(context: Where, question: string, prompt: Prompt<Value>): Promise<Value> {
  const scope = scopeOf(context);
  scope.throwIfStopped();
  if (!context.stdin.readable) throw endOfInput(question);
  // After Ctrl-Z and `fg`, readline pauses the input, and leaves it to its user to go on.
  let resuming: NodeJS.Immediate | undefined;
  const resume = () => {
    resuming = setImmediate(() => context.stdin.resume());
  };
  process.on('SIGCONT', resume);
  try {
    return await scope.track(prompt({ input: context.stdin, output: context.stderr, signal: scope.signal }));
  } catch (error) {
    const wasClosed = error instanceof Error && error.name === 'ExitPromptError';
    if (wasClosed && error.message.includes('SIGINT')) await passOnCtrlC(context);
    scope.throwIfStopped();
    throw wasClosed ? endOfInput(question) : error;
  } finally {
    process.off('SIGCONT', resume);
    clearImmediate(resuming);
    // Readline takes the input to be paused still, and an input that flows keeps the process alive.
    if (resuming) context.stdin.pause();
  }
}

/** The terminal is raw during a prompt, so Ctrl-C comes as a key. Our commands and our shell must hear of it too. */
async function passOnCtrlC(context: Where): Promise<void> {
  const run = runOf(context);
  if (!run.main || ownStdin(context) || !isInForegroundOfStdin())
    return scopeOf(context).stopAll(new Interruption('SIGINT'));
  process.kill(0, 'SIGINT');
  await hearSignals(run);
}
