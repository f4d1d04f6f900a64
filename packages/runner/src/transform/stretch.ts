import type { Writable } from 'node:stream';
import type { Execution, Job } from '@brood/core/internal';
import type { Pump } from '@brood/pipe/internal';
import type { CheckedTransform } from '../command/transform-stage.ts';
import type { Input } from '../input/source.ts';
import type { Encoding } from '../output/encoding.ts';
import type { Tap } from '../output/tap.ts';

/** Stages of JavaScript that are neighbours. */
export interface Stretch {
  /** The index of the first among all the stages. */
  readonly at: number;
  readonly stages: CheckedTransform[];
  /** How many commands come before it. */
  readonly after: number;
  readonly source: Tap;
  target?: Writable | undefined;
}

/** The pipeline, as its JavaScript sees it. */
export interface Surroundings {
  readonly job: Job;
  readonly execution: Execution;
  /** Takes the output of the pipeline. */
  readonly pump: Pump | undefined;
  /** That of stdout. */
  readonly encoding: Encoding;
  feed(input: Input): void;
  onFailure(stage: string, error: unknown): void;
}
