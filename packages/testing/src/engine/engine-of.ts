import type { Engine } from '@brood/core/internal';

/** The engine for a command that is faked, or else passed through. A fake refuses what the real engine would. */
export function engineOf(isFaked: boolean, real: Engine, start: Engine['start']): Engine {
  return isFaked ? { virtual: true, check: (plan) => real.check?.(plan), start } : { ...real, start };
}
