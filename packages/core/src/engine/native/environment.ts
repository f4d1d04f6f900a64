import { type Environment, inheritedVariables } from '../../plan/environment.ts';
import type { Addon } from './addon.ts';

const PROBE = 'BROOD_PROBE';

let source: { readonly env: object; readonly isWatched: boolean } | undefined;
let known: { readonly key: string; readonly inherited: string } | undefined;

/**
 * The whole environment, with a NUL after each `NAME=value`. Reading `process.env` is the largest cost in JavaScript
 * of a short command, so the inherited part is kept for as long as it is sure to be the same.
 */
export function packEnvironment(addon: Addon, environment: Environment): string {
  if (source?.env !== process.env) source = { env: process.env, isWatched: isWatched(addon) };
  const version = source.isWatched ? addon.environmentVersion() : -1;
  const key = [version, environment.inherit, ...environment.changes.keys()].join('\0');
  if (version < 0 || key !== known?.key)
    known = { key, inherited: pack(Object.entries(inheritedVariables(environment))) };
  return known.inherited + pack([...environment.changes]);
}

function pack(variables: readonly (readonly [string, string | undefined])[]): string {
  return variables.map(([name, value]) => (value === undefined ? '' : `${name}=${value}\0`)).join('');
}

/** Whether the addon sees changes to `process.env`. It does not in a Worker, or if that object was replaced. */
function isWatched(addon: Addon): boolean {
  const before = addon.environmentVersion();
  if (before < 0 || PROBE in process.env || !Reflect.set(process.env, PROBE, '')) return false;
  const after = addon.environmentVersion();
  delete process.env[PROBE];
  return after !== before;
}
