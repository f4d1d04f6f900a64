import { refuse } from './check.ts';
import { COMMANDS } from './commands.ts';
import type { Tool } from './model.ts';
import { locate, showLocation } from './origin.ts';

/** Settings that arrange a namespace. A tool with no others leaves its name for another source to define. */
const ARRANGING = new Set([
  'kind',
  'origin',
  'tools',
  'values',
  'env',
  'dotenv',
  'subtoolApply',
  'contextDirectory',
  'truncateLoadPath',
  'requiresVersion',
]);

export function definesTool(tool: Tool): boolean {
  return Object.entries(tool).some(([key, value]) => value !== undefined && !ARRANGING.has(key));
}

/** Adds a later definition of a name to an earlier one. Lists and tables grow; other settings are replaced. */
export function combine(earlier: Tool, later: Tool): Tool {
  if (earlier.run && later.run && later.ifDefined === undefined) {
    const place = locate(earlier.origin);
    const where = place ? ` at ${showLocation(place)}` : '';
    refuse(`this tool already has a "run"${where}; remove one, or choose with "ifDefined"`, later.origin);
  }
  const combined: Record<PropertyKey, unknown> = { ...earlier };
  if (later.run) delete combined[COMMANDS];
  for (const key of Reflect.ownKeys(later)) {
    const value: unknown = Reflect.get(later, key);
    if (value !== undefined) combined[key] = value;
  }
  for (const key of ['flags', 'args', 'groups', 'onSignal', 'env'] as const) {
    if (earlier[key] && later[key]) combined[key] = { ...earlier[key], ...later[key] };
  }
  for (const key of [
    'mixins',
    'needs',
    'aliases',
    'disableFlags',
    'inputs',
    'outputs',
    'inputEnv',
  ] as const) {
    if (earlier[key] && later[key]) combined[key] = [...earlier[key], ...later[key]];
  }
  return { ...combined, kind: 'tool', origin: earlier.run && !later.run ? earlier.origin : later.origin };
}
