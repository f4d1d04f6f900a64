import { orMistake } from '../definition/mistake.ts';
import { mixin } from '../definition/mixin.ts';
import type { Mixin, Nothing } from '../definition/model.ts';
import { captureOrigin } from '../definition/origin.ts';
import { checkOptions, RECORD, SWITCH } from '../definition/shape.ts';
import type { Exec, ExecOptions } from './exec-types.ts';

/**
 * Adds `exec` to the context. Commands are logged under `-v`, find programs in the project's `node_modules/.bin`,
 * and are stopped when the tool is stopped or ends.
 */
export function exec<Throws extends boolean = true>(
  options: ExecOptions & { readonly throwOnError?: Throws | undefined } = {},
): NoInfer<Mixin<Nothing, { exec: Exec<Throws> }>> {
  return orMistake(captureOrigin(exec), { kind: 'mixin' }, () => {
    checkOptions('exec', { options }, { options: RECORD });
    const { exitOnError = false, ...defaults } = options;
    checkOptions('exec', { exitOnError }, { exitOnError: SWITCH });
    return mixin({
      async init(context) {
        const { createExec } = await import('./create-exec.ts');
        return { exec: (await createExec(context, defaults, exitOnError)) as Exec<Throws> };
      },
    });
  });
}
