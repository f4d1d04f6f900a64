import type { Middleware, ToolDefinition } from '../definition/model.ts';

/** Changes the definition of every tool, whatever its source. */
export function applyConfig(change: (definition: ToolDefinition) => ToolDefinition): Middleware {
  return { config: (definition, next) => next(change(definition)) };
}
