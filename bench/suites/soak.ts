import { contender, type Lab, NATIVE, PORTABLE, program } from '../measure.ts';
import { figure, type Report, type Target } from '../report.ts';

const COUNT = 50_000;

type Holdings = Record<'done' | 'heap' | 'rss' | 'descriptors', number>;

/** Nothing is timed, so the two engines run side by side. */
export async function soak({ runner, node }: Lab): Promise<Report> {
  const soaking = async (name: string): Promise<{ name: string; samples: Holdings[] }> => {
    const { env } = contender(name);
    const printed = await runner.capture([node, '--expose-gc', program('soak.js'), COUNT], { env });
    return { name, samples: JSON.parse(`[${printed.trim().split('\n')}]`) };
  };
  const runs = await Promise.all([NATIVE, PORTABLE].map(soaking));
  const heading = [
    'After this many mixed commands',
    ...[1, 2, 3, 4, 5].map((fifth) => figure((COUNT * fifth) / 5)),
  ];
  const rows = runs.flatMap(({ name, samples }) => [
    [`${name}: heap, MB`, ...samples.map(({ heap }) => figure(heap))],
    [`${name}: process, MB`, ...samples.map(({ rss }) => figure(rss))],
    [`${name}: descriptors`, ...samples.map(({ descriptors }) => String(descriptors))],
  ]);
  const targets = runs.flatMap(({ name, samples }): Target[] => {
    const growth = (key: keyof Holdings): number => Number(samples.at(-1)?.[key]) / Number(samples[0]?.[key]);
    return [
      [`Soak, ${name}: the heap, last to first`, growth('heap'), 1.1],
      [`Soak, ${name}: descriptors, last to first`, growth('descriptors'), 1],
    ];
  });
  return { title: 'Soak', rows: [heading, ...rows], targets };
}
