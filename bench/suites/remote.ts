import { startSshd } from '../../test-support/sshd.ts';
import { contender, interleave, type Lab, NATIVE, PORTABLE, program, type Sampler } from '../measure.ts';
import { comparison, type Report, ratio } from '../report.ts';

const PLAIN = 'ssh';

interface Trial {
  readonly title: string;
  readonly work: readonly [name: string, amount: number];
  readonly rounds: number;
  /** The most that the native engine should take, as a multiple of plain ssh's time. */
  readonly most: number;
  readonly per?: number;
}

/** Each contender has a shared connection to an sshd on this machine, which is open before the clock starts. */
async function overSsh({ runner, node }: Lab, { title, work, rounds, most, per }: Trial): Promise<Report> {
  await using server = await startSshd();
  const samplers = [NATIVE, PORTABLE, PLAIN].map((name): [string, Sampler] => {
    const { file, env } = contender(name);
    const command = [node, program('remote.js'), file, ...work, ...server.args];
    return [name, async () => JSON.parse(await runner.capture(command, { env }))];
  });
  const costs = await interleave(rounds, samplers);
  return {
    ...comparison(title, costs, PLAIN, { per }),
    targets: [[`${title}: native to plain \`ssh\``, ratio(costs, NATIVE, [PLAIN]), most]],
  };
}

export const sshCommand = (lab: Lab): Promise<Report> =>
  overSsh(lab, { title: '`uname` over ssh', work: ['short', 100], per: 100, rounds: 7, most: 1.5 });

export const sshDownload = (lab: Lab): Promise<Report> =>
  overSsh(lab, { title: '1 GB from the far side', work: ['download', 1e9], rounds: 3, most: 1.2 });

export const sshUpload = (lab: Lab): Promise<Report> =>
  overSsh(lab, { title: '1 GB to the far side', work: ['upload', 1e9], rounds: 3, most: 1.2 });
