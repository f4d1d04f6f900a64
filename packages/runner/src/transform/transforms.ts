import type { Writable } from 'node:stream';
import {
  type Cause,
  type Descriptor,
  type Files,
  feedingNextStage,
  IN_PIPE,
  type Job,
  type Outcome,
  resultOf,
  type SpawnOptions,
  type Wire,
} from '@brood/core/internal';
import type { CheckedTransform } from '../command/transform-stage.ts';
import type { Request } from '../options/request.ts';
import { Tap } from '../output/tap.ts';
import { Chains } from './chains.ts';
import { checkOptionsBeside, checkUnused } from './check.ts';
import { pipeTo } from './memory-pipe.ts';
import type { Stretch, Surroundings } from './stretch.ts';

export { lineMapper } from './map-lines.ts';

/** How many chunks may wait for a stage before their writer has to. */
const MOST_CHUNKS = 2;

/** The JavaScript of a pipeline. It lays the pipes between that and the commands, and the chains do the work. */
export class Transforms {
  /** Takes the input of a pipeline that begins with JavaScript. */
  readonly intake: Writable | undefined;
  isRunning = true;
  /** Undefined for each command. */
  readonly #stages: readonly (CheckedTransform | undefined)[];
  readonly #stretches: Stretch[] = [];
  readonly #markUsed: () => void;
  /** Our descriptor that the first stage reads, if it is JavaScript. */
  #stdin: Descriptor | undefined;
  #chains: Chains | undefined;
  /** A failure to start comes before `begin`. */
  #cause: Cause | undefined;

  /** Throws an OptionError if the stages cannot be run. */
  constructor(request: Request) {
    checkOptionsBeside(request);
    const stages = request.stages.map((stage) => ('transform' in stage ? stage : undefined));
    this.#stages = stages;
    this.#markUsed = checkUnused(stages);
    let after = 0;
    for (const [at, stage] of stages.entries()) {
      if (!stage) after++;
      else if (stages[at - 1]) this.#stretches.at(-1)?.stages.push(stage);
      else this.#stretches.push({ at, stages: [stage], after, source: new Tap(holdBack) });
    }
    this.intake = stages[0] && pipeTo((reader) => this.#stretches[0]?.source.receive(reader));
  }

  /** All that it waits for is a descendant that holds a pipe. */
  get isOnlyHeld(): boolean {
    return this.#chains?.isOnlyHeld ?? false;
  }

  get wasHeld(): boolean {
    return this.#chains?.wasHeld ?? false;
  }

  /** Gives what is left of option `stdin` for the commands. */
  takeInput(stdin: NonNullable<SpawnOptions['stdin']>, files: Files): SpawnOptions['stdin'] {
    if (!this.intake) return stdin;
    if (typeof stdin === 'number') files.spare(stdin);
    if (typeof stdin === 'object') this.#stdin = files.declare(stdin, 0);
    else if (stdin === 'ignore' || stdin === 'close') this.intake.end();
    else if (stdin !== 'pipe') this.#stdin = { fd: stdin === 'inherit' ? 0 : stdin };
    return 'pipe';
  }

  /** The descriptors of a command, with pipes to any JavaScript beside it. */
  rewire(wires: readonly Wire[], command: number): readonly Wire[] {
    const fed = this.#stretches.some(({ after }) => after === command) ? wires.with(0, IN_PIPE) : wires;
    const receiver = this.#stretches.find(({ after }) => after === command + 1)?.source;
    return receiver ? feedingNextStage(fed).with(1, { kind: 'pipe', direction: 'out', receiver }) : fed;
  }

  begin(around: Surroundings): void {
    const { job, execution, pump } = around;
    const { isUnderWay } = execution;
    this.#markUsed();
    for (const stretch of isUnderWay ? this.#stretches : []) {
      stretch.target =
        stretch.after < job.stages.length
          ? execution.processes[stretch.after]?.writers[0]?.stream()
          : pipeTo((reader) => pump?.receive(reader, execution.outcome));
    }
    this.#chains = new Chains(this.#stretches, around, this.#stdin, this.#cause);
  }

  /** A stop has begun. */
  interrupt(cause: Cause): void {
    this.#cause = cause;
    this.#chains?.interrupt(cause);
  }

  cut(): void {
    this.#chains?.cut();
  }

  /** The commands have ended. Resolves when the JavaScript has too. */
  async finish(drainTimeout: number): Promise<void> {
    await this.#chains?.finish(drainTimeout);
    this.isRunning = false;
    for (const { source, target } of this.#stretches) {
      source.close();
      target?.destroy();
    }
    this.intake?.destroy();
  }

  /** The outcome of the commands, with a result for each stage of JavaScript in its place. */
  complete(job: Job, { results, cause }: Outcome): Outcome & { pid: number | undefined } {
    const places = this.#stages.flatMap((stage, index) => (stage ? [] : index));
    const all = this.#stages.map((stage, index) => {
      if (!stage) return results[places.indexOf(index)] as Outcome['results'][number];
      const { ending, elapsed = 0 } = this.#chains?.runOf(index) ?? {};
      return resultOf(job, stage, { pid: undefined, ending, elapsed }, cause);
    });
    const pid = results.length > 0 ? results.at(-1)?.pid : process.pid;
    return {
      results: all,
      pid,
      cause: cause?.kind === 'spawn' ? { ...cause, stage: places[cause.stage] ?? 0 } : cause,
    };
  }
}

function holdBack(_chunk: Buffer, { chunks, reader }: Tap): void {
  if (chunks.length >= MOST_CHUNKS) reader?.pause(true);
}
