import { guard, type Ward } from '../cleanup/guardian.ts';
import type { Ending, Process } from '../engine/engine.ts';
import { now } from '../system/clock.ts';
import type { Reader } from '../system/pipe-ends.ts';
import type { Root } from '../tree/tree.ts';
import type { Job, PlannedStage } from './job.ts';

/** One process of a job, from its start until it is reaped. The constructor throws a StartFailure. */
export class Stage implements Root {
  readonly process: Process;
  readonly ward: Ward | undefined;
  readonly leadsGroup: boolean;
  readonly virtual: boolean;
  endedAt: number | undefined;
  ending: Ending | undefined;

  /** `input` is the previous stage's output. */
  constructor(
    { plan, engine }: PlannedStage,
    job: Job,
    input: Reader | undefined,
    onEnd: (stage: Stage) => void,
  ) {
    this.leadsGroup = plan.group === 'new';
    this.virtual = engine.virtual ?? false;
    this.ward =
      this.virtual || job.options.cleanup === false ? undefined : guard(plan, job.options, job.marker);
    try {
      const linked = input ? { ...plan, wires: plan.wires.with(0, { kind: 'link', from: input }) } : plan;
      this.process = engine.start(linked, (ending) => {
        this.ending = ending;
        this.endedAt = now();
        // Nothing is left to read what we would write.
        for (const writer of this.process.writers) writer?.close();
        onEnd(this);
      });
    } catch (error) {
      this.ward?.release();
      throw error;
    }
    if (this.process.pid !== undefined) this.ward?.started(this.process.pid);
    // A child may end without reading all its input. Its status tells whether that was a failure.
    for (const writer of this.process.writers) writer?.stream().on('error', () => {});
  }

  get pid(): number {
    return this.process.pid ?? 0;
  }

  signal(signal: NodeJS.Signals): void {
    this.process.signal(signal);
  }
}
