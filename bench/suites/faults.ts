import { mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeFiles } from '../../test-support/files.ts';
import { holdsWithin, isAlive, killOwn } from '../../test-support/processes.ts';
import { sleepersOf } from '../../test-support/sleepers.ts';
import { contender, type Lab, NATIVE, PEERS, PORTABLE, program } from '../measure.ts';
import type { Report } from '../report.ts';

/** Longer than the five seconds that Brood and execa give a child between SIGTERM and SIGKILL. */
const PATIENCE = 10_000;
const CLEANUP_TIME = 2000;

interface Fault {
  readonly name: string;
  /** Runs in a folder of its own. A daemon that is no `sleep` puts its pid in the file `pid`. */
  readonly line: (sleep: string) => string;
  readonly options?: { timeout?: number; input?: string; merge?: boolean };
  /** The output that is right. Without one, what is right is that the call settles and no process is left. */
  readonly output?: string;
  /** What is right is that its processes are left. */
  readonly spares?: boolean;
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
    name: 'A timeout stops `redis-server --daemonize`',
    line: (sleep) =>
      `redis-server --daemonize yes --port 0 --unixsocket s --save '' --pidfile "$PWD/pid"; ${sleep}`,
    options: soon,
  },
  {
    name: 'A timeout stops `ssh-agent`',
    line: (sleep) => `eval "$(ssh-agent -s -a s)"; echo $SSH_AGENT_PID >pid; ${sleep}`,
    options: soon,
  },
  {
    name: 'A timeout spares a shared tmux server (see `killDaemons`)',
    line: (sleep) => `tmux -f /dev/null -S s new -d ${sleep}; exec sleep 5`,
    options: soon,
    spares: true,
  },
  {
    name: '`npm run` ends when the parent is terminated',
    line: (sleep) => `SLEEP='${sleep}' npm run --no-update-notifier dev`,
    signal: 'SIGTERM',
  },
  { name: 'The tree ends when the parent is killed', line: (sleep) => `${sleep} & wait`, signal: 'SIGKILL' },
  { name: 'A pipe held open does not hang the call', line: (sleep) => `${sleep} & echo hi`, output: 'hi\n' },
  {
    name: 'What a descendant prints 2 s later is captured (see `drainTimeout`)',
    line: () => '(sleep 2; echo late) &',
    output: 'late\n',
  },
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
  return {
    title: 'Faults',
    rows: [['', ...names], ...rows, [`**Right, of ${FAULTS.length}**`, ...totals]],
    targets: [],
  };
}

async function survives({ runner, node, scratch }: Lab, name: string, fault: Fault): Promise<boolean> {
  const cwd = writeFiles(mkdtempSync(join(scratch, 'f')), {
    'package.json': '{ "scripts": { "dev": "$SLEEP" } }',
  });
  const { sleep, pids: sleepers } = sleepersOf();
  const pids = (): number[] => [...sleepers(), pidIn(join(cwd, 'pid'))].filter(isAlive);
  const { file, env } = contender(name);
  const command = [node, program('fault.js'), file, fault.line(sleep), JSON.stringify(fault.options ?? {})];
  // The contender gets no help from the Brood that runs this benchmark.
  const parent = runner.start(command, { cwd, env, stdout: 'pipe', killTree: false, killSignal: 'SIGKILL' });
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
    return (await holdsWithin(CLEANUP_TIME, () => pids().length === 0)) !== Boolean(fault.spares);
  } finally {
    await Promise.all(pids().map(killOwn));
    parent.stdout.destroy();
    await parent.stop();
  }
}

/** 0 if there is no such file: redis removes its own as it ends. */
function pidIn(file: string): number {
  try {
    return Number(readFileSync(file, 'utf8'));
  } catch {
    return 0;
  }
}
