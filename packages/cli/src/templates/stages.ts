import type { Runnable } from '@brood/runner';
import { STAGES } from '../definition/commands.ts';

export type Library = typeof import('@brood/runner');

/** A stage of a pipeline, as the runner keeps it. One that is JavaScript has no text. */
export type Stage =
  | { readonly text: string | readonly string[]; readonly secrets: readonly string[] }
  | { readonly text?: undefined };

export function stagesOf(command: Runnable, { pipeline }: Library): readonly Stage[] {
  return Reflect.get(pipeline(command), STAGES)();
}

export function fromStages(stages: readonly Stage[], { pipeline }: Library): Runnable {
  return pipeline({ [STAGES]: () => stages } as never);
}

/** The command as the runner shows it, with more secrets masked than its own. */
export function showMasked(command: Runnable, secrets: readonly string[], library: Library): string {
  const stages = stagesOf(command, library).map((stage) =>
    stage.text === undefined ? stage : { ...stage, secrets: [...stage.secrets, ...secrets] },
  );
  return String(fromStages(stages, library));
}
