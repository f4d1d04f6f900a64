import type { Accepted } from '../definition/acceptor.ts';
import { mixin } from '../definition/mixin.ts';
import type { AcceptSpec, Mixin, Nothing } from '../definition/model.ts';
import { isTerminal, painter, type Style } from '../output/paint.ts';
import type { AskOptions } from './prompts.ts';

/** Styles, prompts and signs of progress. All but `style` draw on stderr, so stdout stays fit for a pipe. */
export interface Terminal {
  /** Whether a person is there to answer. */
  readonly interactive: boolean;
  /** Styles text for stdout. It stays plain in a pipe and under `NO_COLOR`. */
  style(text: string, ...styles: Style[]): string;
  /** Asks for a line. Rejects at the end of the input. */
  ask<const Accept extends AcceptSpec = never>(
    question: string,
    options?: AskOptions<Accept>,
  ): Promise<[Accept] extends [never] ? string : Accepted<Accept>>;
  /** Asks for yes or no. An empty answer means `default`, which is no. Rejects at the end of the input. */
  confirm(question: string, options?: { readonly default?: boolean }): Promise<boolean>;
  /** Shows a spinner until `work` ends, and gives its result. `update` changes the text. */
  spinner<Value>(
    text: string,
    work: (update: (text: string) => void) => Value | Promise<Value>,
  ): Promise<Value>;
  /** Shows a bar until `work` ends, and gives its result. `advance` adds to what is done, 1 by default. */
  progress<Value>(
    text: string,
    total: number,
    work: (advance: (amount?: number) => void) => Value | Promise<Value>,
  ): Promise<Value>;
}

const spinners = () => import('./spinner.ts');

/** The last question on each input. Tools that run side by side must not both take one answer. */
const questions = new WeakMap<object, Promise<unknown>>();

async function inTurn<Answer>(
  input: object,
  ask: (prompts: typeof import('./prompts.ts')) => Promise<Answer>,
): Promise<Answer> {
  const previous = Promise.allSettled([questions.get(input)]);
  const question = (async () => {
    await previous;
    return await ask(await import('./prompts.ts'));
  })();
  questions.set(input, question);
  return await question;
}

/** Adds `terminal` to the context. Its libraries are loaded when they are first used. */
export function terminal(): Mixin<Nothing, { terminal: Terminal }> {
  return mixin({
    init(context) {
      const members: Terminal = {
        get interactive() {
          return context.stdin.isTTY === true && isTerminal(context.stderr, context.env);
        },
        style: painter(context.stdout, context.env),
        ask: async (question, options) =>
          (await inTurn(context.stdin, ({ ask }) => ask(context, question, options))) as never,
        confirm: async (question, options) =>
          await inTurn(context.stdin, ({ confirm }) => confirm(context, question, options)),
        spinner: async (text, work) => (await spinners()).spinner(context, text, work),
        progress: async (text, total, work) => (await spinners()).progress(context, text, total, work),
      };
      return { terminal: members };
    },
  });
}
