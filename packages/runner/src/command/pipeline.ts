import {
  type CheckedCommand,
  type Command,
  checkCommand,
  OptionError,
  showCommand,
} from '@brood/core/internal';
import {
  type CheckedTransform,
  checkTransform,
  shieldStages,
  type TransformStage,
} from './transform-stage.ts';

export type Stage = CheckedCommand | CheckedTransform;

/** Registered, so that a pipeline made by one copy of this package works in another. */
const STAGES: unique symbol = Symbol.for('brood.stages');

/** Commands joined stdout to stdin. Make one with `pipeline()`. */
export interface Pipeline {
  readonly [STAGES]: () => readonly Stage[];
}

/** What the runner can run. */
export type Runnable = Command | Pipeline;

/**
 * Joins commands like a shell's `|`, with no shell. Bytes pass through JavaScript only at a stage that is JavaScript.
 * The options of the call apply to the whole, and the result has each stage's in `stages`.
 */
export function pipeline(...commands: readonly (Runnable | TransformStage)[]): Pipeline {
  shieldStages(commands);
  if (commands.length === 0) throw new OptionError('pipeline() needs at least one command');
  const stages = commands.flatMap((command, index) => {
    try {
      return checkTransform(command) ?? stagesOf(command);
    } catch (error) {
      if (!(error instanceof OptionError)) throw error;
      throw new OptionError(`${error.message} (stage ${index + 1} of the pipeline)`);
    }
  });
  const secrets = stages.flatMap((stage) => ('secrets' in stage ? stage.secrets : []));
  const show = (): string => showStages(stages, (stage) => showCommand(stage, secrets));
  const printing = { toString: show, toJSON: show, [Symbol.for('nodejs.util.inspect.custom')]: show };
  return Object.freeze({ ...printing, [STAGES]: () => stages });
}

export function isPipeline(command: unknown): command is Pipeline {
  return typeof command === 'object' && command !== null && STAGES in command;
}

export function stagesOf(command: unknown): readonly Stage[] {
  return isPipeline(command) ? command[STAGES]() : [checkCommand(command)];
}

/** The stages as one line that can be pasted into a shell, unless it has JavaScript. `index` counts the commands. */
export function showStages(
  stages: readonly Stage[],
  show: (stage: CheckedCommand, index: number) => string,
): string {
  let index = -1;
  const shown = stages.map((stage) => {
    if ('transform' in stage) return stage.shown;
    index++;
    const needsGrouping = stages.length > 1 && typeof stage.text === 'string' && /[;&|]/.test(stage.text);
    return needsGrouping ? `( ${show(stage, index)} )` : show(stage, index);
  });
  return shown.join(' | ');
}
