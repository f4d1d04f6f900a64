import { refuse } from '../definition/check.ts';
import type { Context } from '../definition/model.ts';

/** The standard mixins, and the members that they give. */
const MIXINS = {
  exec: /\b(run\w*|capture\w*|lines|start|with|bindCommand|isolate\w*|exec)\b/,
  terminal: /\b(style|ask|confirm|spinner|progress|interactive)\b/,
};

/**
 * Tool files run without a type check, so a forgotten mixin shows as a TypeError. It cannot be caught sooner: a
 * context may be destructured, or tested, for members that it lacks.
 */
export function explainMissingMixin(error: unknown, context: Context): void {
  if (!(error instanceof TypeError)) return;
  const { run, origin } = context.definition;
  for (const [name, members] of Object.entries(MIXINS)) {
    if (name in context || !new RegExp(`\\b${name}\\b`).test(String(run))) continue;
    const read = /^Cannot (?:read properties of undefined \(reading|destructure property) '(\w+)'/.exec(
      error.message,
    );
    const called = new RegExp(`\\b${name}(\\.\\w+)? is not a function`).test(error.message);
    if (called || members.test(read?.[1] ?? ''))
      refuse(`the context has no "${name}"; add "mixins: [${name}()]" to the tool`, origin);
  }
}
