import type { Cost } from './measure.ts';

/** What a suite found. */
export interface Report {
  readonly title: string;
  /** The first is the heading. */
  readonly rows: readonly (readonly string[])[];
  readonly targets: readonly Target[];
}

/** A ratio, and the most that it should be. */
export type Target = readonly [what: string, ratio: number, most: number];

/** Three significant digits, with no exponent. */
export function figure(value: number): string {
  return value >= 100 ? Math.round(value).toLocaleString('en') : value.toPrecision(3);
}

/** A table of costs against `baseline`. `per` turns the time of many repetitions into that of one. */
export function comparison(
  title: string,
  costs: ReadonlyMap<string, Cost>,
  baseline: string,
  { per = 1, memory = false } = {},
): Omit<Report, 'targets'> {
  const rows = [...costs].map(([name, { time, peak = 0 }]) => [
    name,
    figure(time / per),
    ratio(costs, name, [baseline]).toFixed(2),
    ...(memory ? [figure(peak)] : []),
  ]);
  const heading = [title, 'ms', `× ${baseline}`, ...(memory ? ['peak MB'] : [])];
  return { title, rows: [heading, ...rows] };
}

/** The cost of `name` over the least of `others`. */
export function ratio(
  costs: ReadonlyMap<string, Cost>,
  name: string,
  others: readonly string[],
  key: keyof Cost = 'time',
): number {
  const of = (each: string): number => costs.get(each)?.[key] ?? Number.NaN;
  return of(name) / Math.min(...others.map(of));
}

export function markdown([heading = [], ...rows]: Report['rows']): string {
  const rule = heading.map((_, column) => (column === 0 ? '---' : '---:'));
  return [heading, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export function targetRows(targets: readonly Target[]): Report['rows'] {
  const rows = targets.map(([what, found, most]) => [
    what,
    found.toFixed(2),
    most.toFixed(2),
    found <= most ? 'yes' : '**no**',
  ]);
  return [['Target', 'ratio', 'at most', 'met'], ...rows];
}
