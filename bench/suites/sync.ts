import { interleave, type Lab, NATIVE, PORTABLE } from '../measure.ts';
import { comparison, type Report, ratio } from '../report.ts';
import { BARE, inTurns } from './spawning.ts';
import { callingOnce } from './start-up.ts';

const NAMES = [NATIVE, PORTABLE, BARE, 'execa'];

export async function sync(lab: Lab): Promise<Report> {
  const count = 25;
  const costs = await inTurns(lab, 81, ['echoSync', count], [], NAMES);
  return {
    ...comparison('Capture `echo hi` synchronously', costs, BARE, { per: count }),
    targets: [['Synchronous, warm: native to spawnSync', ratio(costs, NATIVE, [BARE]), 0.8]],
  };
}

export async function syncOnce(lab: Lab): Promise<Report> {
  const costs = await interleave(31, callingOnce(lab, NAMES, 'textSync'));
  return {
    ...comparison('A whole process that makes one such call', costs, BARE),
    targets: [
      ['One synchronous call, whole process: native to execaSync', ratio(costs, NATIVE, ['execa']), 0.8],
    ],
  };
}
