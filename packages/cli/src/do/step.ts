import type { Planned } from '../tasks/plan.ts';

/** A tool that `do` is to run. */
export interface Call {
  readonly words: readonly string[];
  /** Undefined if it cannot be planned. Its run will say why. */
  readonly planned: Planned | undefined;
}

/** A call, and what became of it. */
export interface Step {
  readonly words: readonly string[];
  status: 'ok' | 'failed' | 'stopped' | 'skipped';
  exitCode?: number;
  elapsed?: number;
}
