import type { Writable } from 'node:stream';
import {
  type Cause,
  type Descriptor,
  type Ending,
  type Files,
  feedingNextStage,
  IN_PIPE,
  type Job,
  type Outcome,
  resultOf,
  type SpawnOptions,
  type Wire,
} from '@brood/core/internal';
import type { Stage } from '../command/pipeline.ts';
import { type CheckedTransform, checkUnused } from '../command/transform-stage.ts';
import { Tap } from '../output/tap.ts';
import type { Chains } from './chains.ts';
import { pipeTo } from './memory-pipe.ts';
import type { Stretch, Surroundings } from './stretch.ts';

/** How many chunks may wait for a stage before their writer has to. */
const MOST_CHUNKS = 2;

/** The JavaScript of a pipeline. This part lays the pipes, which cannot wait, and loads the chains that use them. */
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
  #loading: Promise<unknown> | undefined;
  #chains: Chains | undefined;
  #cause: Cause | undefined;
  #isCut = false;

  constructor(all: readonly Stage[]) {
    const stages = all.map((stage) => ('transform' in stage ? stage : undefined));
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
    this.#loading = import('./chains.ts')
      .then(({ Chains }) => {
        this.#chains = new Chains(this.#stretches, around, this.#stdin, this.#cause);
        if (this.#isCut) this.#chains.cut();
      })
      .catch((error: unknown) => around.onFailure('its JavaScript', error));
  }

  /** A stop has begun. */
  interrupt(cause: Cause): void {
    this.#cause = cause;
    this.#chains?.interrupt(cause);
  }

  cut(): void {
    this.#isCut = true;
    this.#chains?.cut();
  }

  /** The commands have ended. Resolves when the JavaScript has too. */
  async finish(drainTimeout: number): Promise<void> {
    // Without a command, this is called before `begin`.
    await undefined;
    await this.#loading;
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
      const run: { ending?: Ending | undefined; elapsed: number } = this.#chains?.runOf(index) ?? {
        elapsed: 0,
      };
      return resultOf(job, stage, { pid: undefined, ending: run.ending, elapsed: run.elapsed }, cause);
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
