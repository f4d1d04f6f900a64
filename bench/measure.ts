import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Runner } from '@brood/runner';

/** What a suite works with. */
export interface Lab {
  /** Runs commands in an environment that is the same for every contender. */
  readonly runner: Runner;
  /** The Node that is measured. */
  readonly node: string;
  readonly bun: string;
  /** An empty folder, in which the peers and Brood can be imported. */
  readonly scratch: string;
}

/** Milliseconds, and where a suite measures them, the peak memory and its growth in MB. */
export interface Cost {
  readonly time: number;
  readonly peak?: number;
  readonly growth?: number;
}

export type Sampler = () => Promise<Cost>;

export const NATIVE = 'Brood, native';
export const PORTABLE = 'Brood, portable';
export const PEERS = ['execa', 'tinyexec', 'zx', 'nano-spawn'];

/** For reference: these run under Bun. */
export const BUN_FILES: Record<string, string> = { "Bun's $": 'bun-shell', 'Bun.spawn': 'bun-spawn' };

export const program = (name: string): string => join(import.meta.dirname, 'programs', name);

/** The file in contenders/ for a name in a table, and the environment that picks its engine. */
export function contender(name: string): { file: string; env: Record<string, string> } {
  const engine = /^Brood, (\w+)$/.exec(name)?.[1];
  return engine
    ? { file: 'brood', env: { BROOD_ENGINE: engine } }
    : { file: BUN_FILES[name] ?? name, env: {} };
}

function sampling({ node, bun }: Lab, name: string, work: readonly (string | number)[]): (string | number)[] {
  return [name in BUN_FILES ? bun : node, program('sample.js'), contender(name).file, ...work];
}

/** Has a new process do one of the works in programs/sample.js. */
export function working(lab: Lab, name: string, ...work: (string | number)[]): Sampler {
  const { env } = contender(name);
  return async () => JSON.parse(await lab.runner.capture(sampling(lab, name, work), { env, input: '\n' }));
}

/** The same in one process that stays. Turns can then be short, which leaves the machine less time to change. */
export function resident(
  lab: Lab,
  name: string,
  ...work: (string | number)[]
): { sample: Sampler; stop(): Promise<unknown> } {
  const { env } = contender(name);
  const options = { env, stdin: 'pipe', stdout: 'pipe', stderr: 'inherit' } as const;
  const child = lab.runner.start(sampling(lab, name, work), options);
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async sample() {
      child.stdin.write('\n');
      const { done, value } = await answers.next();
      if (done) throw new Error(`${name} ended before it had done its work`);
      return JSON.parse(value);
    },
    stop: () => child.stop(),
  };
}

/**
 * The median cost of each contender. Every round runs them all, starting from a different one, so that a slow
 * spell of the machine falls on all alike.
 */
export async function interleave(
  rounds: number,
  samplers: readonly [string, Sampler][],
): Promise<Map<string, Cost>> {
  const runs = samplers.map(([name, sample]) => ({ name, sample, costs: [] as Cost[] }));
  for (let round = 0; round < rounds; round++) {
    const first = round % runs.length;
    for (const { sample, costs } of [...runs.slice(first), ...runs.slice(0, first)])
      costs.push(await sample());
  }
  return new Map(runs.map(({ name, costs }) => [name, medianCost(costs)]));
}

function medianCost(costs: readonly Cost[]): Cost {
  const median = (key: keyof Cost): number | undefined =>
    costs.flatMap((cost) => cost[key] ?? []).sort((a, b) => a - b)[costs.length >> 1];
  return { time: median('time') as number, peak: median('peak'), growth: median('growth') };
}
