import { interleave, type Lab, NATIVE, working } from '../measure.ts';
import { figure, type Report, ratio, type Target } from '../report.ts';
import { textFile } from './output.ts';

/** A string holds about 512 million characters, which bounds the size for text. */
const WORKS = [
  ['short commands', 'many', 1000],
  ['bytes as text', 'text', 50e6],
  ['bytes as bytes', 'bytes', 90e6],
  ['lines', 'lines', 5e6],
  ['bytes through a pipeline', 'pipeline', 2 ** 30],
  ['arguments parsed', 'parse', 100_000],
  ['needs in a chain', 'chain', 1000],
  ['needs in a lattice', 'lattice', 1000],
] as const;

/** Linear growth is 10, and quadratic 100. Caches and the garbage collector account for the margin. */
const LINEAR = 15;

export async function growth(lab: Lab): Promise<Report> {
  const file = await textFile(lab, 900e6);
  const rows = [['At ten times the size', 'ms', 'ms at 10×', 'MB gained', 'MB gained at 10×']];
  const worst = { time: 0, peak: 0 };
  for (const [what, work, size] of WORKS) {
    const costs = await interleave(3, [
      ['small', working(lab, NATIVE, work, size, file)],
      ['large', working(lab, NATIVE, work, 10 * size, file)],
    ]);
    const both = (key: 'time' | 'growth'): string[] =>
      [...costs.values()].map((cost) => figure(cost[key] ?? 0));
    rows.push([`${size.toLocaleString('en')} ${what}`, ...both('time'), ...both('growth')]);
    for (const key of ['time', 'peak'] as const)
      worst[key] = Math.max(worst[key], ratio(costs, 'large', ['small'], key));
  }
  const targets: Target[] = [
    ['Ten times the size: the most that time grows', worst.time, LINEAR],
    ['Ten times the size: the most that peak memory grows', worst.peak, LINEAR],
  ];
  return { title: 'Growth', rows, targets };
}
