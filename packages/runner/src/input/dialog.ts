import {
  checkOptions,
  type Rule,
  type Rules,
  refuse,
  reveal,
  rules,
  type Secret,
} from '@brood/core/internal';
import { aTextOrSecret, textOf } from './source.ts';

/** A prompt and its answer. */
export interface DialogStep {
  /** What to wait for, in the output since the previous prompt. */
  readonly expect: string | RegExp;
  /** The line to answer with. A newline is added unless it ends in one. */
  readonly send: string | Secret;
}

/** How many characters of earlier output a prompt may reach back into. */
const MEMORY = 64 * 1024;

const STEP_RULES: Rules<DialogStep> = {
  expect: rules.rule('a RegExp or a string that is not empty', (value) => {
    return value instanceof RegExp || (typeof value === 'string' && value !== '');
  }),
  send: aTextOrSecret,
};

export const aDialog: Rule = (steps, name) => {
  if (!Array.isArray(steps)) refuse(name, 'an array of { expect, send }', steps);
  for (const [index, step] of steps.entries()) {
    checkOptions(step, STEP_RULES, `${name}[${index}]`);
    if (step.expect === undefined || step.send === undefined) {
      refuse(`${name}[${index}]`, '{ expect, send }', Object.keys(step));
    }
  }
};

export function secretsOfDialog(steps: readonly DialogStep[] = []): string[] {
  return steps.flatMap((step) => reveal(step.send)?.secrets ?? []);
}

/** Turns a child's prompts into its input. */
export class Dialog {
  readonly #steps: DialogStep[];
  readonly #heard = { stdout: '', stderr: '' };
  readonly #answers: string[] = [];
  #wake: (() => void) | undefined;

  constructor(steps: readonly DialogStep[]) {
    this.#steps = [...steps];
  }

  /** The steps whose prompts have not come. */
  get left(): readonly DialogStep[] {
    return this.#steps;
  }

  hear(stream: 'stdout' | 'stderr', text: string): void {
    const heard = this.#heard;
    heard[stream] = heard[stream].slice(-MEMORY) + text;
    while (this.#answer(stream) || this.#answer(stream === 'stdout' ? 'stderr' : 'stdout')) this.#wake?.();
  }

  /** Each answer as it falls due. It ends after the last. */
  async *answers(): AsyncGenerator<string> {
    while (this.#steps.length > 0 || this.#answers.length > 0) {
      if (this.#answers.length === 0) {
        await new Promise<void>((resolve) => {
          this.#wake = resolve;
        });
      }
      yield* this.#answers.splice(0);
    }
  }

  #answer(stream: 'stdout' | 'stderr'): boolean {
    const [step] = this.#steps;
    const end = step && endOfMatch(this.#heard[stream], step.expect);
    if (!step || end === undefined) return false;
    this.#heard[stream] = this.#heard[stream].slice(end);
    this.#steps.shift();
    this.#answers.push((textOf(step.send) as string).replace(/\n?$/, '\n'));
    return true;
  }
}

function endOfMatch(text: string, expected: string | RegExp): number | undefined {
  if (typeof expected === 'string')
    return text.includes(expected) ? text.indexOf(expected) + expected.length : undefined;
  // The caller's RegExp may keep a position between uses.
  const match = new RegExp(expected.source, expected.flags.replace(/[gy]/g, '')).exec(text);
  return match ? match.index + match[0].length : undefined;
}
