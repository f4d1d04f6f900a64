// Nothing is signalled on the strength of a number alone. Pids are reused by force here, so each test has its own.
import { describe, expect } from 'vitest';
import { runInPrivate, testAsRoot } from '../../../test-support/root.ts';

const PRELUDE = `import { execFileSync, spawn } from 'node:child_process';
  import { once } from 'node:events';
  import fs from 'node:fs';
  import { setTimeout } from 'node:timers/promises';
  import { pipeline, start } from '@brood/runner';
  const until = async (condition) => { while (!condition()) await setTimeout(5); };
  const stateOf = (pid) => { try { return /\\) (.)/.exec(fs.readFileSync('/proc/' + pid + '/stat', 'utf8'))[1]; } catch {} };
  const isAlive = (pid) => !/Z|X|undefined/.test(stateOf(pid));`;

/** A daemon of somebody else's, whose group has the number `old` if that is free. */
const STRANGER = `async function strangerAt(old) {
    await until(() => !isAlive(old));
    // Start times are told in hundredths of a second.
    await setTimeout(50);
    fs.writeFileSync('/proc/sys/kernel/ns_last_pid', String(old - 1));
    return Number(execFileSync('setsid', ['sh', '-c', 'sleep 300 >/dev/null 2>&1 & echo $!']));
  }`;

const HALF_ENDED = `start(pipeline('echo $$ >&2', ['sleep', 300]), { stderr: 'pipe', killGrace: 100 })`;

describe('a stranger who got the number of a stage that has ended', () => {
  for (const action of ['job.stop()', `job.kill('SIGKILL'); await job.wait().catch(() => {})`]) {
    testAsRoot(`is spared by ${action}`, async () => {
      const ended = await runInPrivate(`${PRELUDE} ${STRANGER}
        const job = ${HALF_ENDED};
        const stranger = await strangerAt(Number(await once(job.stderr, 'data')));
        await ${action};
        console.log(isAlive(stranger), job.running);`);
      expect(ended).toMatchObject({ stdout: 'true false\n', stderr: '' });
    });
  }

  testAsRoot('is spared by the guardian', async () => {
    const ended = await runInPrivate(`${PRELUDE} ${STRANGER}
      if (process.argv[2]) ${HALF_ENDED}.stderr.pipe(process.stdout);
      else {
        const owner = spawn(process.execPath, [process.argv[1], 'owner']);
        const stranger = await strangerAt(Number(await once(owner.stdout, 'data')));
        const others = fs.readFileSync('/proc/' + owner.pid + '/task/' + owner.pid + '/children', 'utf8').match(/\\d+/g);
        owner.kill('SIGKILL');
        await until(() => !others.some(isAlive));
        console.log(isAlive(stranger));
      }`);
    expect(ended).toMatchObject({ stdout: 'true\n', stderr: '' });
  });
});

describe("under an outer namespace's /proc", () => {
  const nested = ['unshare', '--pid', '--fork', '--kill-child', 'bash', '-c', '"$@"; exit', 'init'];
  for (const how of ['SIGTERM', 'SIGKILL']) {
    testAsRoot(`the group ends, and no bystander, when its owner gets ${how}`, async () => {
      const source = `${PRELUDE}
        if (process.argv[2]) {
          const child = start('sleep 300 & echo; wait', { stdout: 'inherit', killGrace: 100 });
          process.on('SIGTERM', () => child.stop());
        } else {
          const sleepers = () => Array.from({ length: 12 }, () => spawn('sleep', ['300'], { detached: true }));
          const before = sleepers();
          const owner = spawn(process.execPath, [process.argv[1], 'owner']);
          await once(owner.stdout, 'data');
          const bystanders = [...before, ...sleepers()];
          owner.kill('${how}');
          await once(owner, 'close');
          for (const each of bystanders) each.kill('SIGUSR2');
          await until(() => bystanders.every((each) => each.signalCode));
          console.log(...new Set(bystanders.map((each) => each.signalCode)));
        }`;
      expect(await runInPrivate(source, nested)).toMatchObject({ stdout: 'SIGUSR2\n', stderr: '' });
    });
  }
});
