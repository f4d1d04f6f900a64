import type { Engine, Execution, Outcome, Plan, Tree } from '@brood/core/internal';

/** Where a runner's defaults carry its place. Registered, since the remote entry is bundled apart from this one. */
export const PLACE: unique symbol = Symbol.for('brood.place');

/** Somewhere other than this machine, where a runner's commands run. */
export interface Place<Request> {
  readonly host: string;
  /** Throws an OptionError if the call cannot be made there. */
  passageOf(request: Request): Passage;
}

export function placeOf<Request>(defaults: object | undefined): Place<Request> | undefined {
  return (defaults as { [PLACE]?: Place<Request> } | undefined)?.[PLACE];
}

/** How one call gets to its place. */
export interface Passage {
  engineFor(plan: Plan): Engine;
  /** The tree that is to be signalled and waited for, in place of core's own. */
  tree(own: Tree): Tree;
  /** The outcome, once the passage has closed. */
  follow(
    execution: Execution,
    onInputFailure: (error: unknown) => void,
  ): Promise<Outcome & { setback?: Setback }>;
}

/** A failure of the passage. It outranks any other, since the command's own ending is then unknown. */
export interface Setback {
  /** To follow "Command". */
  readonly ending: string;
  error(message: string): Error;
}
