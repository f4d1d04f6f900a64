import type { Middleware } from '../definition/model.ts';
import { UsageError } from '../definition/usage-error.ts';

/** Prints what is wrong with a command line to stderr, with short usage, and exits with 2. */
export function handleUsageErrors(): Middleware {
  return {
    async run(context, next) {
      try {
        return await next();
      } catch (error) {
        if (!(error instanceof UsageError)) throw error;
        await (await import('../help/show.ts')).showUsageError(context, error.problems);
        return 2;
      }
    },
  };
}
