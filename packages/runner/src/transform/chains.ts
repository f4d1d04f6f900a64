import type { Writable } from 'node:stream';
import { type Cause, clock, type Descriptor } from '@brood/core/internal';
import { inputFrom } from './own-input.ts';
import { PipeSource } from './pipe-source.ts';
import { Step } from './step.ts';
import type { Stretch, Surroundings } from './stretch.ts';
import type { Chunks } from './work.ts';

/** How long the JavaScript has to pass on the last output of commands that were stopped, or to get unstuck. */
const LIMIT = 1000;

/**
 * Runs each stretch of JavaScript as a chain: its last step is asked for a chunk only when the one before has been
 * written, and asks the step before it in turn. So nothing piles up, and a step that ends lets go of all before it.
 */
export class Chains {
  readonly #around: Surroundings;
  /** By their index among all the stages. */
  readonly #steps = new Map<number, Step>();
  /** Those that commands write to. */
  readonly #sources: PipeSource[] = [];
  readonly #deliveries: Promise<void>[] = [];
  #cancelLimit: (() => void) | undefined;
  #giveUp: (() => void) | undefined;
  readonly #givenUp = new Promise<void>((resolve) => {
    this.#giveUp = resolve;
  });
  #isOver = false;

  /** `stdin` is what the first stage reads, unless it is fed. `cause` is set if a stop has begun already. */
  constructor(
    stretches: readonly Stretch[],
    around: Surroundings,
    stdin: Descriptor | undefined,
    cause?: Cause,
  ) {
    this.#around = around;
    const ends = stretches.map((stretch) => this.#join(stretch, stretch.at === 0 ? stdin : undefined));
    if (stretches.some(({ target }) => !target)) this.#killAll();
    if (cause) this.interrupt(cause);
    for (const step of this.#steps.values()) step.start();
    for (const [index, { target }] of stretches.entries()) {
      if (target) this.#deliveries.push(deliver(ends[index] as Step, target));
    }
  }

  get isOnlyHeld(): boolean {
    return this.#sources.at(-1)?.awaitsHolder ?? false;
  }

  get wasHeld(): boolean {
    return this.#sources.some((source) => source.wasHeld);
  }

  runOf(index: number): Pick<Step, 'ending' | 'elapsed'> | undefined {
    return this.#steps.get(index);
  }

  /** What comes after a command goes on for now, since that may print while it cleans up. */
  interrupt({ kind }: Cause): void {
    for (const step of this.#steps.values()) step.warn(this.#killSignal);
    if (kind === 'error' || kind === 'spawn') this.#killAll();
    for (let index = 0; this.#steps.has(index); index++) this.#steps.get(index)?.kill(this.#killSignal);
  }

  cut(): void {
    if (this.#isOver) return;
    for (const source of this.#sources) source.limit(0);
    this.#cancelLimit ??= clock.schedule(LIMIT, () => {
      this.#killAll();
      this.#giveUp?.();
    });
  }

  async finish(drainTimeout: number): Promise<void> {
    for (const source of this.#sources) source.limit(drainTimeout);
    await Promise.all(this.#deliveries);
    const steps = [...this.#steps.values()];
    await this.#whenClosed(steps.filter((step) => !step.mayBeStuck));
    this.cut();
    await this.#whenClosed(steps);
    this.#isOver = true;
    this.#cancelLimit?.();
    for (const source of this.#sources) source.leave();
  }

  get #killSignal(): NodeJS.Signals {
    return this.#around.job.options.killSignal ?? 'SIGTERM';
  }

  #whenClosed(steps: readonly Step[]): Promise<unknown> {
    return Promise.race([Promise.all(steps.map((step) => step.closed)), this.#givenUp]);
  }

  /** Gives the last step. */
  #join({ at, stages, source: tap }: Stretch, stdin: Descriptor | undefined): Step {
    const { encoding, feed, job, onFailure } = this.#around;
    // Only if it is asked for: a stage that makes its own output must not take what is typed.
    const source = new PipeSource(tap, stdin && (() => feed(inputFrom(stdin.fd, job))));
    if (at > 0) this.#sources.push(source);
    let last: Chunks = source;
    for (const [offset, { transform, shown }] of stages.entries()) {
      const step: Step = new Step(transform, last, {
        encoding,
        givesBytes: typeof stages[offset + 1]?.transform !== 'object',
        onFailure: (error) => {
          onFailure(`stage ${at + offset + 1} of its pipeline, ${shown},`, error);
          this.#killAll();
        },
      });
      this.#steps.set(at + offset, step);
      last = step;
    }
    return last as Step;
  }

  #killAll(): void {
    for (const step of this.#steps.values()) step.kill(this.#killSignal);
  }
}

/** If the step is cut short, the target is left open, so that a command cannot take part of its input for the whole. */
async function deliver(step: Step, target: Writable): Promise<void> {
  const leave = (): void => step.leave();
  if (target.destroyed) leave();
  target.on('close', leave);
  try {
    for (let next = await step.next(); !next.done; next = await step.next()) {
      const { value } = next;
      // The stage may use the chunk's memory again, so it is not asked for more until this is written.
      if (await step.unlessEnded(new Promise((resolve) => target.write(value, resolve)))) leave();
    }
    target.end();
  } catch {
    // The step has said why, if that was a failure.
  }
}
