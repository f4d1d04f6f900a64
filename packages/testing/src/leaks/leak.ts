import { BroodError } from '@brood/core';

export const LEAK_KINDS = ['process', 'descriptor', 'timer', 'listener'] as const;

/** Something that was left behind. */
export interface Leak {
  readonly kind: (typeof LEAK_KINDS)[number];
  /** What it is, such as `process 4312: sleep 30`. */
  readonly description: string;
  /** Present for a real process. */
  readonly pid?: number;
}

/** Watches one kind of resource, from the moment at which it is made. */
export interface Watch {
  /** What has appeared since, and is still there. */
  find(): Leak[];
  stop?(): void;
}

/** Something was left behind. The message lists it all. */
export class LeakError extends BroodError {
  override readonly code = 'BROOD_LEAK';
  override name = 'LeakError';
  readonly leaks: readonly Leak[];

  constructor(leaks: readonly Leak[]) {
    super(['Left behind:', ...leaks.map((leak) => leak.description)].join('\n  '));
    this.leaks = leaks;
  }
}
