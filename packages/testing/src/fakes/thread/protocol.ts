// A synchronous call runs its command in another thread, and so its fake runs there too. The test's own functions
// cannot move. They stay with the caller, which is blocked, and the thread asks it to run them.
import type { Plan } from '@brood/core/internal';

/** Stands for a function that the caller holds. */
export interface Handle {
  readonly $function: number;
}

/** What a fake process has read and been sent since it last told. */
export interface News {
  readonly received: readonly Uint8Array[];
  readonly signals: readonly NodeJS.Signals[];
}

/** What the thread asks of the caller. `id` tells the stages of a pipeline apart. */
export type Questions = {
  /** Throws if the command is neither faked nor passed through. */
  chooseFake(request: Omit<Plan['request'], 'options'>): { id: number; isFaked: boolean };
  /** Gives the responder of a fake, with handles for its functions. */
  startFake(id: number): unknown;
  recordFake(id: number, news: News): void;
  callFake(handle: Handle): unknown;
};
