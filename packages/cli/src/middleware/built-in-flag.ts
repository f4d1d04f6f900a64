import type { Flag, FlagSettings, Flags, ToolDefinition } from '../definition/model.ts';

/** A flag that gives way to a tool's own spellings. It has no origin, which would cost every run time. */
export function builtInFlag(spellings: readonly string[], settings: FlagSettings): Flag {
  return { kind: 'flag', spellings, settings: { ...settings, reportCollisions: false }, origin: {} };
}

export function withFlags(definition: ToolDefinition, flags: Flags): ToolDefinition {
  return { ...definition, flags: { ...definition.flags, ...flags } };
}
