import { refuse } from '../definition/check.ts';
import { Exit } from '../definition/interruption.ts';
import { Scope } from '../stopping/scope.ts';
import { type Found, findTarget, showChain } from '../tree/find.ts';
import { contextFor, type Internals } from './context.ts';
import type { Run } from './run.ts';
import { taskKey } from './tasks.ts';

/** Runs a tool's needs side by side. The first failure stops the others, and gives the exit code. */
export async function runNeeds(internals: Internals): Promise<number> {
  const { run, state } = internals;
  const needs = await checkNeeds(run, callers(run), new Set());
  const scope = new Scope(internals.scope);
  let failure = 0;
  const meet = async (need: Found) => {
    const code = await run.tasks.need(need, () => run.program.start({ run, scope, frame: state }));
    if (code === 0 || failure !== 0) return;
    failure = code;
    if (!scope.stopped) {
      const needer = showChain(callers(run).slice(-1));
      contextFor(internals).logger.error(
        `${needer} needs ${showChain([need])}, which failed with exit code ${code}`,
      );
    }
    // Unwinding closes the scope, which stops what is still running and waits for it.
    throw new Exit(code);
  };
  try {
    await scope.perform(() => Promise.all(needs.map(meet)));
  } catch (error) {
    if (!(error instanceof Exit)) throw error;
  }
  return failure;
}

/** The tools that are waiting for this run, outermost first, and its own. */
function callers(run: Run | undefined): Found[] {
  return run?.found ? [...callers(run.caller), run.found] : [];
}

/** Finds the needs of the last tool in `chain`, and checks all that they need in turn, before any of it runs. */
async function checkNeeds(run: Run, chain: readonly Found[], checked: Set<string>): Promise<Found[]> {
  const last = chain.at(-1);
  if (!last) return [];
  const { needs = [], origin } = run.finish(last.node).definition;
  const all: Found[] = [];
  for (const call of needs) {
    const need = await findTarget(run.invocation, call, chain, 'needs');
    const key = taskKey(need);
    const start = chain.findIndex((found) => taskKey(found) === key);
    if (start >= 0)
      refuse(`these tools need each other: ${showChain([...chain.slice(start), need])}`, origin);
    if (!checked.has(key)) await checkNeeds(run, [...chain, need], checked);
    checked.add(key);
    all.push(need);
  }
  return all;
}
