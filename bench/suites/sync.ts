import { equal } from 'node:assert/strict';
import { join } from 'node:path';
import { writeFiles } from '../../test-support/files.ts';
import { contender, interleave, type Lab, NATIVE, PORTABLE, type Sampler } from '../measure.ts';
import { comparison, type Report, ratio } from '../report.ts';
import { BARE, inTurns } from './spawning.ts';

const NAMES = [NATIVE, PORTABLE, BARE, 'execa'];

export async function sync(lab: Lab): Promise<Report> {
  const count = 25;
  const costs = await inTurns(lab, 81, ['echoSync', count], [], NAMES);
  return {
    ...comparison('Capture `echo hi` synchronously', costs, BARE, { per: count }),
    targets: [['Synchronous, warm: native to spawnSync', ratio(costs, NATIVE, [BARE]), 0.8]],
  };
}

export async function syncOnce({ runner, node, scratch }: Lab): Promise<Report> {
  const once = (name: string): [string, Sampler] => {
    const { file, env } = contender(name);
    const source = `import { textSync } from '../contenders/${file}.js'; console.log(textSync(['echo', 'hi']));`;
    const script = join(writeFiles(scratch, { [`once-${file}.js`]: source }), `once-${file}.js`);
    const sample: Sampler = async () => {
      const { elapsed, stdout } = await runner.runWithCapture([node, script], { env });
      equal(stdout, 'hi\n\n');
      return { time: elapsed };
    };
    return [name, sample];
  };
  const costs = await interleave(31, NAMES.map(once));
  return {
    ...comparison('A whole process that makes one such call', costs, BARE),
    targets: [
      ['One synchronous call, whole process: native to execaSync', ratio(costs, NATIVE, ['execa']), 0.8],
    ],
  };
}
