import { toPath } from '../checking/rules.ts';
import { reveal } from '../checking/secret.ts';
import { checkWord } from '../options/command.ts';
import type { SpawnOptions } from '../options/spawn-options.ts';
import { fs, path } from '../system/builtins.ts';
import { MARKER_VARIABLE } from '../tree/marker.ts';

/** A child's environment, as changes to ours or to an empty one. Undefined removes a variable. */
export interface Environment {
  readonly inherit: boolean;
  readonly changes: ReadonlyMap<string, string | undefined>;
  /** For an engine that can also put it in a limit. Null takes the child out of every tree that this process is in. */
  readonly marker?: string | null | undefined;
}

export function planEnvironment(options: SpawnOptions, marker?: string): Environment {
  const { env, inheritEnv = true, cwd, chroot } = options;
  const changes = new Map<string, string | undefined>();
  if (env) {
    for (const [name, value] of Object.entries(env)) {
      changes.set(name, value === null || value === undefined ? undefined : checkWord(value, name));
    }
  }
  const isRemoved = changes.has(MARKER_VARIABLE) && changes.get(MARKER_VARIABLE) === undefined;
  const environment = { inherit: inheritEnv, changes, marker: isRemoved ? null : marker };
  // Markers nest: the child stays in every tree that this process is in.
  if (marker && inheritEnv && !isRemoved) {
    changes.set(MARKER_VARIABLE, (variableOf(environment, MARKER_VARIABLE) ?? '') + marker);
  }
  const movesAway = (cwd !== undefined || chroot !== undefined) && process.platform !== 'win32';
  if (movesAway && !changes.has('PWD') && variableOf(environment, 'PWD') !== undefined) {
    changes.set('PWD', absoluteDirectory(toPath(cwd ?? '/'), chroot !== undefined));
  }
  return environment;
}

/** As a shell's `cd` would name it, with its links. Undefined if it has no name, as after ours was deleted. */
function absoluteDirectory(directory: string, isInNewRoot: boolean): string | undefined {
  if (isInNewRoot) return path.resolve('/', directory);
  try {
    // After a link, `..` leads elsewhere than the text suggests.
    return directory.split('/').includes('..') ? fs.realpathSync.native(directory) : path.resolve(directory);
  } catch {
    return undefined;
  }
}

export function secretsOfEnvironment({ env }: SpawnOptions): string[] {
  return env ? Object.values(env).flatMap((value) => reveal(value)?.secrets ?? []) : [];
}

export function variableOf({ inherit, changes }: Environment, name: string): string | undefined {
  return changes.has(name) || !inherit ? changes.get(name) : process.env[name];
}

/** The whole environment. On Windows, names that differ only in case are one variable. */
export function buildEnvironment(environment: Environment, platform: string): Record<string, string> {
  const built = inheritedVariables(environment);
  for (const [name, value] of environment.changes) {
    const isSame = (other: string): boolean => other.toUpperCase() === name.toUpperCase();
    for (const twin of platform === 'win32' ? Object.keys(built).filter(isSame) : []) delete built[twin];
    if (value !== undefined) built[name] = value;
  }
  return built;
}

/** Those of our variables that the child gets as they are. */
export function inheritedVariables({ inherit, changes }: Environment): Record<string, string> {
  const { env } = process;
  const variables: Record<string, string> = Object.create(null);
  // Spreading would take twice as long: it asks the system about each name once more.
  for (const name of inherit ? Object.getOwnPropertyNames(env) : []) {
    const value = env[name];
    if (value !== undefined && !changes.has(name)) variables[name] = value;
  }
  return variables;
}
