import { holdsWithin, killOwn } from '../../test-support/processes.ts';
import { sleepersOf } from '../../test-support/sleepers.ts';
import { contender, type Lab, NATIVE, PEERS, PORTABLE, program } from '../measure.ts';
import type { Report } from '../report.ts';

/** Longer than the five seconds that Brood and execa give a child between SIGTERM and SIGKILL. */
const PATIENCE = 8000;
const CLEANUP_TIME = 2000;

interface Fault {
  readonly name: string;
  readonly line: (sleep: string) => string;
  readonly options?: { timeout?: number; input?: string; merge?: boolean };
  /** The output that is right. Without one, what is right is that the call settles and no process is left. */
  readonly output?: string;
  /** Sent to the parent, whose call then need not settle. */
  readonly signal?: NodeJS.Signals;
}

const soon = { timeout: 1000 };
const FAULTS: readonly Fault[] = [
  { name: 'A timeout stops grandchildren', line: (sleep) => `${sleep} & ${sleep} & wait`, options: soon },
  {
    name: 'A timeout stops a tree that ignores SIGTERM',
    line: (sleep) => `trap '' TERM; ${sleep} & wait`,
    options: soon,
  },
  {
    name: 'A timeout stops a daemonised descendant',
    line: (sleep) => `(setsid ${sleep} &); ${sleep}`,
    options: soon,
  },
  {
    name: 'The tree ends when the parent is terminated',
    line: (sleep) => `${sleep} & wait`,
    signal: 'SIGTERM',
  },
  { name: 'The tree ends when the parent is killed', line: (sleep) => `${sleep} & wait`, signal: 'SIGKILL' },
  { name: 'A pipe held open does not hang the call', line: (sleep) => `${sleep} & echo hi`, output: 'hi\n' },
  { name: 'The child can write to `/dev/stdout`', line: () => 'echo hi >/dev/stdout', output: 'hi\n' },
  {
    name: 'The child can read `/dev/stdin`',
    line: () => 'cat /dev/stdin',
    options: { input: 'hi\n' },
    output: 'hi\n',
  },
  {
    name: 'Merged output keeps its order',
    line: () => 'for n in $(seq 500); do echo out; echo err >&2; done',
    options: { merge: true },
    output: 'out\nerr\n'.repeat(500),
  },
  {
    name: 'A 30-day timeout does not fire at once',
    line: () => 'sleep 0.2; echo hi',
    options: { timeout: 30 * 86_400_000 },
    output: 'hi\n',
  },
];

export async function faults(lab: Lab): Promise<Report> {
  const names = [NATIVE, PORTABLE, ...PEERS];
  const rows: string[][] = [];
  for (const fault of FAULTS) {
    const verdicts = await Promise.all(names.map((name) => survives(lab, name, fault)));
    rows.push([fault.name, ...verdicts.map((passed) => (passed ? 'yes' : 'no'))]);
  }
  const totals = names.map((_, index) => `**${rows.filter((row) => row[index + 1] === 'yes').length}**`);
  return { title: 'Faults', rows: [['', ...names], ...rows, ['**Right, of ten**', ...totals]], targets: [] };
}

async function survives({ runner, node }: Lab, name: string, fault: Fault): Promise<boolean> {
  const { sleep, pids } = sleepersOf();
  const { file, env } = contender(name);
  const command = [node, program('fault.js'), file, fault.line(sleep), JSON.stringify(fault.options ?? {})];
  // The contender gets no help from the Brood that runs this benchmark.
  const parent = runner.start(command, { env, stdout: 'pipe', killTree: false, killSignal: 'SIGKILL' });
  try {
    if (fault.signal) {
      if (!(await holdsWithin(PATIENCE, () => pids().length > 0))) throw new Error(`${name} started nothing`);
      parent.kill(fault.signal);
    } else {
      let answer = '';
      parent.stdout.on('data', (chunk) => {
        answer += chunk;
      });
      // A contender that crashes gives no answer, and has failed like one that hangs.
      if (!(await holdsWithin(PATIENCE, () => answer.endsWith('\n')))) return false;
      if (fault.output !== undefined) return JSON.parse(answer) === fault.output;
    }
    return await holdsWithin(CLEANUP_TIME, () => pids().length === 0);
  } finally {
    await Promise.all(pids().map(killOwn));
    parent.stdout.destroy();
    await parent.stop();
  }
}
