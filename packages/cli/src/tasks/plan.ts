import { refuse } from '../definition/check.ts';
import { signatureOf } from '../definition/signature.ts';
import { type Catalog, type Found, findTarget, showChain } from '../tree/find.ts';

/** A tool with its arguments. */
export interface Task {
  readonly key: string;
  readonly name: readonly string[];
  readonly args: readonly string[];
  /** The keys of the tasks that must have succeeded first. */
  readonly needs: readonly string[];
}

/** A task and all that it needs, by their keys. Each comes after its needs. */
export type Plan = ReadonlyMap<string, Task>;

/** Two calls are the same task if they name one tool, by whatever name, with the same arguments. */
export function taskKey({ node, args }: Found): string {
  return JSON.stringify([node.name, args]);
}

/**
 * Finds all that a tool needs, and refuses a cycle or a missing tool before any of it runs. `callers` are waiting
 * for the tool, so to need one of them is a cycle too. Each tool and each need is looked at once.
 */
export async function planNeeds(
  catalog: Catalog,
  goal: Found,
  callers: readonly Found[],
): Promise<{ plan: Plan; task: Task }> {
  const plan = new Map<string, Task>();
  const chain = [...callers];
  const places = new Map(callers.map((caller, place) => [taskKey(caller), place]));

  // It recurses only after an await, so a long chain does not use up the stack.
  async function add(found: Found, key: string): Promise<Task> {
    const definition = catalog.finish(found.node);
    signatureOf(definition);
    places.set(key, chain.push(found) - 1);
    const needs = new Set<string>();
    for (const call of definition.needs ?? []) {
      const need = await findTarget(catalog, call, chain, 'needs');
      const needKey = taskKey(need);
      const place = places.get(needKey);
      if (place !== undefined)
        refuse(`these tools need each other: ${showChain([...chain.slice(place), need])}`, definition.origin);
      if (!plan.has(needKey)) await add(need, needKey);
      needs.add(needKey);
    }
    chain.pop();
    places.delete(key);
    const task = { key, name: found.node.name, args: found.args, needs: [...needs] };
    plan.set(key, task);
    return task;
  }
  return { plan, task: await add(goal, taskKey(goal)) };
}
