import { join } from 'node:path';
import {
  BUN_FILES,
  type Cost,
  interleave,
  type Lab,
  NATIVE,
  PEERS,
  PORTABLE,
  program,
  resident,
  type Sampler,
  working,
} from '../measure.ts';
import { comparison, type Report, ratio } from '../report.ts';

export const BARE = 'child_process';
export const LIBRARIES = [NATIVE, PORTABLE, BARE, ...PEERS];
const WITH_BUN = [...LIBRARIES, ...Object.keys(BUN_FILES)];
const FLOOR = 'C posix_spawn';

export function everyLibrary(
  lab: Lab,
  names: readonly string[],
  ...work: (string | number)[]
): [string, Sampler][] {
  return names.map((name) => [name, working(lab, name, ...work)]);
}

export async function inTurns(
  lab: Lab,
  rounds: number,
  work: [string, number],
  others: [string, Sampler][] = [],
  names = LIBRARIES,
): Promise<Map<string, Cost>> {
  const residents = names.map((name) => ({ name, ...resident(lab, name, ...work) }));
  try {
    return await interleave(rounds, [
      ...others,
      ...residents.map(({ name, sample }): [string, Sampler] => [name, sample]),
    ]);
  } finally {
    await Promise.all(residents.map(({ stop }) => stop()));
  }
}

export async function echo(lab: Lab): Promise<Report> {
  const count = 25;
  const floor = join(lab.scratch, 'floor');
  await lab.runner.run(['cc', '-O2', '-Wall', '-Werror', program('floor.c'), '-o', floor]);
  const inC: Sampler = async () => JSON.parse(await lab.runner.capture([floor, count]));
  const costs = await inTurns(lab, 81, ['echo', count], [[FLOOR, inC]], WITH_BUN);
  return {
    ...comparison('Capture `echo hi`', costs, BARE, { per: count }),
    targets: [
      ['`echo hi`: native to the C loop', ratio(costs, NATIVE, [FLOOR]), 1.1],
      ['`echo hi`: portable to tinyexec', ratio(costs, PORTABLE, ['tinyexec']), 1],
    ],
  };
}

export async function largeParent(lab: Lab): Promise<Report> {
  const count = 10;
  const costs = await inTurns(lab, 15, ['largeParent', count]);
  return {
    ...comparison('The same, from a parent that holds 1 GiB', costs, BARE, { per: count }),
    targets: [['From 1 GiB: native to child_process', ratio(costs, NATIVE, [BARE]), 0.2]],
  };
}

export async function many(lab: Lab): Promise<Report> {
  const costs = await interleave(5, everyLibrary(lab, WITH_BUN, 'many', 1000));
  return {
    ...comparison('1,000 short commands, 16 at a time', costs, BARE),
    targets: [
      ['1,000 commands: native to the fastest peer', ratio(costs, NATIVE, [BARE, ...PEERS]), 1],
      ['1,000 commands: portable to tinyexec', ratio(costs, PORTABLE, ['tinyexec']), 1],
    ],
  };
}
