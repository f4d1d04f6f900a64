import { brand } from './brand.ts';
import type { Location } from './origin.ts';

/** A mistake in a tool's definition or in its file. */
export class DefinitionError extends Error {
  static {
    brand(DefinitionError, 'DefinitionError');
  }

  override readonly name = 'DefinitionError';
  readonly location: Location | undefined;

  constructor(message: string, location?: Location, options?: ErrorOptions) {
    super(message, options);
    this.location = location;
  }
}

export function messageOf(error: unknown): string {
  if (error instanceof Error) return error.message;
  return typeof error === 'string' ? error : process.getBuiltinModule('node:util').inspect(error);
}
