import type { Engine } from '../engine/engine.ts';
import { engineFor } from '../engine/select.ts';
import { type CheckedCommand, showCommand } from '../options/command.ts';
import type { SpawnOptions } from '../options/spawn-options.ts';
import { planEnvironment, secretsOfEnvironment } from '../plan/environment.ts';
import type { Files } from '../plan/files.ts';
import { type Plan, planProcess } from '../plan/plan.ts';
import { feedingNextStage, planWires, type Wire } from '../plan/wires.ts';
import { newMarker } from '../tree/marker.ts';
import type { Scope } from '../tree/membership.ts';

/** A command, or the commands of a pipeline, checked and planned. Making one has no side effects. */
export interface Job {
  readonly stages: readonly PlannedStage[];
  readonly options: SpawnOptions;
  readonly files: Files;
  readonly scope: Scope;
  readonly secrets: readonly string[];
  /** Where it runs, if that is not here. */
  readonly host?: string | undefined;
}

export interface PlannedStage {
  readonly plan: Plan;
  readonly engine: Engine;
  readonly shown: string;
}

/** What the layer above knows of a job. */
export interface Requested {
  /** What the caller wrote. */
  readonly options: object;
  /** All that must be masked. */
  readonly secrets: readonly string[];
  readonly host?: string | undefined;
  /** Chooses in place of `engineFor`. */
  readonly engineFor?: ((plan: Plan) => Engine) | undefined;
}

/** `options` have been checked. */
export function planJob(
  commands: readonly CheckedCommand[],
  options: SpawnOptions,
  files: Files,
  requested: Requested = { options, secrets: secretsOfJob(commands, options) },
  rewire: (wires: readonly Wire[], index: number) => readonly Wire[] = (wires) => wires,
): Job {
  const reach = options.killTree === false ? 'roots' : options.killDaemons === false ? 'attached' : 'all';
  const marker = reach === 'roots' ? undefined : newMarker();
  const env = planEnvironment(options, marker);
  const wires = planWires(options, files);
  const { secrets, host } = requested;
  const stages = commands.map((command, index) => {
    const own = rewire(index < commands.length - 1 ? feedingNextStage(wires) : wires, index);
    const plan = planProcess({ command, options: requested.options, secrets, host }, options, env, own);
    const engine = (requested.engineFor ?? engineFor)(plan);
    engine.check?.(plan);
    return { plan, engine, shown: showCommand(command, secrets, options.shell || undefined) };
  });
  return { stages, options, files, scope: { reach, marker }, secrets, host };
}

export function secretsOfJob(
  commands: readonly CheckedCommand[],
  options: Pick<SpawnOptions, 'env'>,
): string[] {
  return commands.flatMap((command) => command.secrets).concat(secretsOfEnvironment(options));
}
