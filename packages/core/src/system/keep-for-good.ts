/** Runs `open`, and returns what it does. */
export type Keeper = <Value>(open: () => Value) => Value;

// On the global object, so that a test's leak check hears of every copy of this package.
const KEEPER = Symbol.for('brood.keeper');
const shared = globalThis as { [KEEPER]?: Keeper };

/** Runs `open`, whose descriptors stay open for the life of this process, and so are no leak. */
export const keepForGood: Keeper = (open) => (shared[KEEPER] ? shared[KEEPER](open) : open());

/** Puts `keeper` in the place of `keepForGood`, to see what is opened. */
export function watchKeeping(keeper: Keeper): void {
  shared[KEEPER] = keeper;
}
