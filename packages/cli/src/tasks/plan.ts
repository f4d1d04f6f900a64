import { refuse } from '../definition/check.ts';
import { commandsOf } from '../definition/commands.ts';
import type { ToolDefinition } from '../definition/model.ts';
import { callBefore } from '../definition/needs.ts';
import type { ToolCall } from '../definition/settings.ts';
import { signatureOf } from '../definition/signature.ts';
import { type Catalog, type Found, findTarget, showChain, showName } from '../tree/find.ts';

/** A tool with its arguments. */
export interface Task {
  readonly key: string;
  readonly name: readonly string[];
  readonly args: readonly string[];
  /** The keys of the tasks that must have succeeded first. */
  readonly needs: readonly string[];
  /** Those that `inOrder` puts before it. They succeed before even its needs start. */
  readonly after: string[];
  /** Whether it keeps running: it was declared so, or has no work and needs only services. */
  readonly isService: boolean;
  /** The services that must run while it does. */
  readonly uses: readonly string[];
  /** Whether it does anything but need others. */
  readonly hasWork: boolean;
}

/** A task and all that it needs, by their keys. Each comes after its needs. */
export type Plan = ReadonlyMap<string, Task>;

/** A task in its plan. */
export interface Planned {
  readonly plan: Plan;
  readonly task: Task;
}

/** Two calls are the same task if they name one tool, by whatever name, with the same arguments. */
export function taskKey({ node, args }: Found): string {
  const { project, name } = node;
  return JSON.stringify([project?.identity, name.slice(project?.root.length), args]);
}

export function taskOf(found: Found, definition: ToolDefinition, needs: readonly Task[] = []): Task {
  const hasWork = definition.run !== undefined;
  const uses = needs.flatMap((need) => (need.isService ? [need.key] : need.hasWork ? [] : need.uses));
  return {
    ...{ key: taskKey(found), name: found.node.name, args: found.args, hasWork },
    needs: needs.map(({ key }) => key),
    after: [],
    isService: !!commandsOf(definition)?.service || (!hasWork && needs.every(({ isService }) => isService)),
    uses: [...new Set(uses)],
  };
}

/**
 * Finds all that a tool needs, and refuses a cycle or a missing tool before any of it runs. `callers` are waiting
 * for the tool, so to need one of them is a cycle too. Each tool and each need is looked at once.
 */
export async function planNeeds(catalog: Catalog, goal: Found, callers: readonly Found[]): Promise<Planned> {
  const plan = new Map<string, Task>();
  const chain = [...callers];
  const places = new Map(callers.map((caller, place) => [taskKey(caller), place]));
  let ordering: ToolDefinition | undefined;

  // It recurses only after an await, so a long chain does not use up the stack.
  async function add(found: Found, key: string): Promise<Task> {
    const definition = catalog.finish(found.node);
    signatureOf(definition);
    places.set(key, chain.push(found) - 1);
    const needs = new Map<ToolCall | undefined, Task>();
    for (const call of definition.needs ?? []) {
      const target = await findTarget(catalog, call, chain, 'needs');
      const needKey = taskKey(target);
      const place = places.get(needKey);
      if (place !== undefined)
        refuse(
          `these tools need each other: ${showChain([...chain.slice(place), target])}`,
          definition.origin,
        );
      const need = plan.get(needKey) ?? (await add(target, needKey));
      needs.set(call, need);
      const before = needs.get(callBefore(call));
      if (!before || before === need) continue;
      need.after.push(before.key);
      ordering = definition;
    }
    chain.pop();
    places.delete(key);
    const task = taskOf(found, definition, [...new Set(needs.values())]);
    plan.set(key, task);
    return task;
  }
  const task = await add(goal, taskKey(goal));
  const circle = ordering && findCircle(plan, task);
  if (circle)
    refuse(
      `"inOrder" makes these tools wait for each other: ${circle.map(showName).join(' -> ')}`,
      ordering?.origin,
    );
  return { plan, task };
}

function findCircle(plan: Plan, goal: Task): Task[] | undefined {
  const enter = (task: Task) => ({ task, awaited: [...task.needs, ...task.after] });
  const path = [enter(goal)];
  const states = new Map([[goal, 'open']]);
  for (let top = path.at(-1); top; top = path.at(-1)) {
    const next = plan.get(top.awaited.pop() ?? '');
    if (!next) {
      states.set(top.task, 'done');
      path.pop();
    } else if (states.get(next) === 'open') {
      const tasks = path.map(({ task }) => task);
      return [...tasks.slice(tasks.indexOf(next)), next];
    } else if (!states.has(next)) {
      states.set(next, 'open');
      path.push(enter(next));
    }
  }
  return undefined;
}
