import { guard, type Ward } from '../cleanup/guardian.ts';
import type { Ending, Process } from '../engine/engine.ts';
import { now } from '../system/clock.ts';
import type { Reader } from '../system/pipe-ends.ts';
import type { Root } from '../tree/tree.ts';
import type { Job, PlannedStage } from './job.ts';
import { type Loan, lend } from './lending.ts';

/** One process of a job, from its start until the job has ended. The constructor throws a StartFailure. */
export class Stage implements Root {
  readonly process: Process;
  readonly leadsGroup: boolean;
  readonly virtual: boolean;
  readonly startedAt: number;
  state: Root['state'] = 'running';
  endedAt: number | undefined;
  ending: Ending | undefined;
  readonly #ward: Ward | undefined;
  readonly #loan: Loan | undefined;

  /** `input` is the previous stage's output. */
  constructor(
    { plan, engine }: PlannedStage,
    job: Job,
    input: Reader | undefined,
    onEnd: (stage: Stage) => void,
  ) {
    this.leadsGroup = plan.group === 'new';
    this.virtual = engine.virtual ?? false;
    this.#ward =
      this.virtual || job.options.cleanup === false ? undefined : guard(plan, job.options, job.scope);
    try {
      const linked = input ? plan.wires.with(0, { kind: 'link', from: input }) : plan.wires;
      this.#loan = lend(linked, engine);
      const wires = this.#loan?.wires ?? linked;
      this.process = engine.start(wires === plan.wires ? plan : { ...plan, wires }, (ending) => {
        this.ending = ending;
        this.endedAt = now();
        this.state = this.process.release ? 'held' : 'reaped';
        // Nothing is left to read what we would write.
        for (const writer of this.process.writers) writer?.close();
        onEnd(this);
      });
    } catch (error) {
      this.#ward?.release();
      this.#loan?.returned();
      throw error;
    } finally {
      this.#loan?.handedOver();
    }
    this.startedAt = now();
    if (this.process.pid !== undefined) this.#ward?.started(this.process.pid);
    // A child may end without reading all its input. Its status tells whether that was a failure.
    for (const writer of this.process.writers) writer?.stream().on('error', () => {});
  }

  get pid(): number {
    return this.process.pid ?? 0;
  }

  get enclosure(): Root['enclosure'] {
    return this.process.enclosure;
  }

  signal(signal: NodeJS.Signals): void {
    this.process.signal(signal);
  }

  release(): void {
    if (this.state !== 'held') return;
    this.state = 'reaped';
    this.process.release?.();
  }

  claimed(until: number | undefined): void {
    this.#ward?.claimed(until);
  }

  /** The job is over, even if this process could not be killed. */
  close(): void {
    this.#ward?.release();
    this.#loan?.returned();
    this.release();
    this.enclosure?.close?.();
    if (!this.ending) for (const writer of this.process.writers) writer?.close();
  }
}
