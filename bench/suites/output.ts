import { join } from 'node:path';
import { interleave, type Lab, NATIVE, PEERS, PORTABLE, working } from '../measure.ts';
import { comparison, type Report, ratio } from '../report.ts';
import { BARE, everyLibrary, LIBRARIES } from './spawning.ts';

/** Writes a file of ASCII lines, and returns its path. The size is a multiple of 100. */
export async function textFile({ runner, scratch }: Lab, size: number): Promise<string> {
  const file = join(scratch, 'lines.txt');
  await runner.run(`yes ${'x'.repeat(99)} | head -c ${size}`, { stdout: { file } });
  return file;
}

async function capturing(lab: Lab, form: 'text' | 'bytes', peers: readonly string[]): Promise<Report> {
  const size = 90e6;
  const names = [NATIVE, PORTABLE, ...peers];
  const costs = await interleave(9, everyLibrary(lab, names, form, size, await textFile(lab, size)));
  return {
    ...comparison(`Capture 90 MB as ${form}`, costs, BARE, { memory: true }),
    targets: [
      [`90 MB as ${form}: native to the fastest peer`, ratio(costs, NATIVE, peers), 1],
      [`90 MB as ${form}: peak memory to the leanest peer`, ratio(costs, NATIVE, peers, 'peak'), 1],
    ],
  };
}

export const text = (lab: Lab): Promise<Report> => capturing(lab, 'text', [BARE, ...PEERS]);

/** The other peers keep only text. */
export const bytes = (lab: Lab): Promise<Report> => capturing(lab, 'bytes', [BARE, 'execa']);

export async function lines(lab: Lab): Promise<Report> {
  const costs = await interleave(3, everyLibrary(lab, LIBRARIES, 'lines', 5e6));
  return {
    ...comparison('Iterate 5 million lines', costs, BARE, { memory: true }),
    targets: [
      [
        '5 million lines: native to the better of execa and tinyexec',
        ratio(costs, NATIVE, ['execa', 'tinyexec']),
        1,
      ],
    ],
  };
}

export async function pipeline(lab: Lab): Promise<Report> {
  const costs = await interleave(15, [
    ...everyLibrary(lab, [NATIVE, PORTABLE], 'pipeline', 2 ** 30),
    ['sh -c', working(lab, NATIVE, 'shellPipeline', 2 ** 30)],
  ]);
  return {
    ...comparison('1 GiB from `head` to `wc`', costs, 'sh -c'),
    targets: [['Pipeline: native to `sh -c`', ratio(costs, NATIVE, ['sh -c']), 1.1]],
  };
}
