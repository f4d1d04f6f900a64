import { AsyncLocalStorage } from 'node:async_hooks';
import {
  type Engine,
  intercept,
  OptionError,
  type Plan,
  rules,
  type ThreadInterceptor,
} from '@brood/core/internal';
import { type FakeCommands, Fakes } from './fakes.ts';
import { lendToThread } from './thread/answers.ts';

const scope = new AsyncLocalStorage<Fakes>();
let processWide: Fakes[] = [];

/**
 * Intercepts every command that Brood runs in this process, until it is restored. A later call hides this one's
 * fakes for as long as it lasts. Node's own `child_process` is not affected.
 */
export function fakeCommands(...none: []): FakeCommands {
  if (none.length > 0) {
    throw new OptionError(
      'fakeCommands() takes no arguments. To fake within a function, call withFakeCommands()',
    );
  }
  const fakes = new Fakes();
  processWide = [...processWide.filter(({ restored }) => !restored), fakes];
  intercept(chooseEngine);
  return fakes;
}

/**
 * Intercepts only the commands that `action` runs, directly or through what it starts, so that tests can run at
 * the same time. One that it leaves to be run after it has ended is refused, and never runs for real.
 */
export async function withFakeCommands<Value>(
  action: (fake: FakeCommands) => Value,
): Promise<Awaited<Value>> {
  rules.aFunction(action, 'The argument of withFakeCommands()');
  const fakes = new Fakes();
  intercept(chooseEngine);
  try {
    return await scope.run(fakes, action, fakes);
  } finally {
    fakes.restore();
  }
}

function chooseEngine(plan: Plan, real: Engine): Engine {
  return inForce()?.engineFor(plan, real) ?? real;
}

chooseEngine.forThread = (options: object): ThreadInterceptor | undefined => {
  const fakes = inForce();
  return fakes && lendToThread(fakes, options);
};

function inForce(): Fakes | undefined {
  return scope.getStore() ?? processWide.findLast(({ restored }) => !restored);
}
