import { deepEqual, equal } from 'node:assert/strict';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { engineInfo, start } from '@brood/runner';
import { writeFiles } from '../../test-support/files.ts';
import { holdsWithin, isAlive, killOwn } from '../../test-support/processes.ts';
import { childrenOf, sleepersOf } from '../../test-support/sleepers.ts';
import { inRepository } from '../.lib/places.ts';
import { load } from '../.lib/stress.ts';
import { DAEMONS, needPrograms } from '../.lib/system-packages.ts';

interface Program {
  /** Runs in a folder of its own, with `$SLEEP` as a command. A daemon's pid goes into the file `pid`. */
  readonly line: string;
  readonly files?: Record<string, string>;
  /** How many are the daemon, its children, and runs of `$SLEEP`. */
  readonly processes: number;
  /** Its environment is overwritten or cannot be read, so only the native engine can find it. */
  readonly hides?: boolean;
}

const NGINX_FOLDERS = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
  (name) => `${name}_temp_path t;`,
);

const PROGRAMS: Record<string, Program> = {
  redis: {
    line: `redis-server --daemonize yes --port 0 --unixsocket socket --pidfile "$PWD/pid" --save '' && $SLEEP`,
    processes: 2,
    hides: true,
  },
  nginx: {
    line: 'sed -i "s|HERE|$PWD|" conf && PATH=$PATH:/usr/sbin nginx -p "$PWD" -e log -c conf && $SLEEP',
    files: {
      conf: `pid pid; worker_processes 2; events {}
        http { access_log off; ${NGINX_FOLDERS.join(' ')} server { listen unix:HERE/socket; } }`,
    },
    processes: 4,
    hides: true,
  },
  // It makes itself undumpable, which closes its environment to all but root.
  'ssh-agent': {
    line: 'eval "$(ssh-agent -s -a socket)" && echo $SSH_AGENT_PID >pid && $SLEEP',
    processes: 2,
    hides: process.getuid?.() !== 0,
  },
  tmux: {
    line: `tmux -f /dev/null -S socket new -d -P -F '#{pid}' $SLEEP >pid && $SLEEP`,
    processes: 3,
  },
  make: { line: 'make -j', files: { Makefile: 'all: a b c\na b c:\n\t$(SLEEP); :\n' }, processes: 3 },
  npm: {
    line: 'npm run --no-update-notifier dev',
    files: { 'package.json': '{ "scripts": { "dev": "$SLEEP & $SLEEP" } }' },
    processes: 2,
  },
};

/** Its timeout comes when the file `up` does. */
const OWNER = `const { run } = await import(process.argv[1]);
  const waitUntilUp = () => {
    while (!fs.existsSync('up')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
  };
  const timeout = [{ after: 1, action: waitUntilUp }, { after: 2, action: 'SIGTERM' }];
  console.log((await run(process.argv[2], { timeout, stdout: 'ignore', throwOnError: false })).timedOut);`;

const PATIENCE = 30_000;

export default load(
  'Stop real programs and their daemons, by a timeout and by our own SIGKILL',
  10,
  async (rounds) => {
    await needPrograms(DAEMONS);
    const escaped = new Set<string>();
    for (let round = 0; round < rounds; round++) {
      for (const [name, program] of Object.entries(PROGRAMS)) {
        for (const how of ['timeout', 'SIGKILL'] as const) {
          const mayEscape = program.hides && engineInfo().name !== 'native';
          const { left, daemons } = await stop(program, how);
          deepEqual(
            left,
            mayEscape ? left.filter((pid) => daemons.includes(pid)) : [],
            `${name} outlived ${how}`,
          );
          if (left.length > 0) escaped.add(name);
        }
      }
    }
    const survivors = escaped.size > 0 ? `${[...escaped].join(', ')} escaped, as documented` : 'no survivor';
    return `${rounds * 2} stops of each of ${Object.keys(PROGRAMS).length} programs as uid ${process.getuid?.()}, ${survivors}`;
  },
);

async function stop(
  program: Program,
  how: 'timeout' | 'SIGKILL',
): Promise<{ left: number[]; daemons: number[] }> {
  const cwd = writeFiles(mkdtempSync(join(tmpdir(), 'brood-stress-')), program.files ?? {});
  const { sleep, pids } = sleepersOf();
  const findDaemons = (): number[] => {
    const pid = existsSync(join(cwd, 'pid')) ? Number(readFileSync(join(cwd, 'pid'), 'utf8')) : 0;
    return pid ? [pid, ...childrenOf(pid)] : [];
  };
  const findAll = (): number[] => [...new Set([...findDaemons(), ...pids()])];
  const words = [
    '--input-type=module',
    '-e',
    `import fs from 'node:fs'; ${OWNER}`,
    inRepository('entry/index.js'),
  ];
  // This process must not do the owner's work for it.
  await using owner = start([process.execPath, ...words, program.line], {
    cwd,
    env: { SLEEP: sleep, HOME: cwd },
    killTree: false,
    capture: true,
    drainTimeout: 0,
    throwOnError: false,
  });
  let all: number[] = [];
  try {
    await holdsWithin(PATIENCE, () => findAll().length === program.processes);
    const daemons = findDaemons();
    all = findAll();
    equal(all.length, program.processes, `"${program.line}" did not come up: ${owner.output.stderr}`);
    const guardians = childrenOf(Number(owner.pid));
    if (how === 'SIGKILL') owner.kill('SIGKILL');
    else writeFileSync(join(cwd, 'up'), '');
    const { stdout } = await owner.wait();
    if (how === 'timeout') equal(stdout, 'true\n');
    else await holdsWithin(PATIENCE, () => !guardians.some(isAlive));
    return { left: all.filter(isAlive), daemons };
  } finally {
    for (const pid of all) await killOwn(pid);
    rmSync(cwd, { recursive: true, force: true });
  }
}
