import { flag } from '@brood/cli';

/** A symbol as its key keeps the flag out of each tool's own options. */
const TIMED = Symbol('timed');

/**
 * Gives every tool a `--timed` flag.
 * @type {import('@brood/cli').Middleware}
 */
export const timing = {
  config(definition, next) {
    const timed = flag('--timed', { desc: 'Say how long it took', reportCollisions: false });
    return next({ ...definition, flags: { ...definition.flags, [TIMED]: timed } });
  },
  async run({ options, stderr }, next) {
    const start = performance.now();
    await next();
    if (options[TIMED]) stderr.write(`Took ${Math.round(performance.now() - start)} ms\n`);
  },
};
