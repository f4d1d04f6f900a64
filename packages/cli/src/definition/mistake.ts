// A file defines many tools, and a throw while it loads would break them all. So what makes a part of a definition
// does not throw: it gives a stand-in that carries the mistake, for whoever comes to use that part.
import { DefinitionError, messageOf } from './definition-error.ts';
import { locate, type Origin } from './origin.ts';

// A registered symbol, because a package of tools may have its own copy of this one.
const MISTAKE = Symbol.for('brood.mistake');

/** Gives `make()`, or if that throws, `standIn` with the mistake. A copy made by spreading has it too. */
export function orMistake<Part extends object>(origin: Origin, standIn: object, make: () => Part): Part {
  try {
    return make();
  } catch (error) {
    const mistake =
      error instanceof DefinitionError ? error : new DefinitionError(messageOf(error), locate(origin));
    return { ...standIn, [MISTAKE]: mistake } as Part;
  }
}

export function mistakeIn(part: unknown): Error | undefined {
  return (part as { [MISTAKE]?: Error } | null | undefined)?.[MISTAKE];
}

export function throwMistakeIn(part: unknown): void {
  const mistake = mistakeIn(part);
  if (mistake) throw mistake;
}
