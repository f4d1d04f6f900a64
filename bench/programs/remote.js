// One sample of a remote suite: node remote.js CONTENDER WORK AMOUNT SSH_ARGS… It prints its cost as JSON.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const [contender, work, amount, ...sshArgs] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), 'brood-bench-'));
const [input, output] = [join(folder, 'in'), '/dev/null'];
writeFileSync(input, '');
truncateSync(input, work === 'upload' ? Number(amount) : 0);

/** Plain ssh is given the files themselves, so no byte passes through Node. */
async function plain() {
  const shared = [...sshArgs, '-S', join(folder, 'socket'), 'far'];
  // A master with a session sends small packets at once, as Brood's does. One with `-N` would be slower.
  const master = spawn('ssh', ['-M', ...shared, 'echo; cat'], { stdio: ['pipe', 'pipe', 'inherit'] });
  await once(master.stdout, 'data');
  return {
    async run(line, from) {
      const stdio = [from ? openSync(from, 'r') : 'ignore', openSync(output, 'w'), 'inherit'];
      const [code] = await once(spawn('ssh', [...shared, line], { stdio }), 'exit');
      for (const fd of stdio) if (typeof fd === 'number') closeSync(fd);
      if (code !== 0) throw new Error(`ssh exited with ${code}`);
    },
    close() {
      master.stdin.end();
      return once(master, 'exit');
    },
  };
}

async function brood() {
  const far = (await import('@brood/runner/remote')).ssh('far', { sshArgs });
  return {
    run: (line, file) =>
      far.run(line.split(' '), { stdin: file ? { file } : 'ignore', stdout: { file: output } }),
    close: () => far[Symbol.asyncDispose](),
  };
}

const { run, close } = await (contender === 'brood' ? brood() : plain());
const WORKS = {
  async short() {
    for (let count = 0; count < Number(amount); count++) await run('uname');
  },
  download: () => run(`head -c ${amount} /dev/zero`),
  upload: () => run('wc -c', input),
};
await run('uname');
const start = performance.now();
await WORKS[work]();
console.log(JSON.stringify({ time: performance.now() - start }));
await close();
rmSync(folder, { recursive: true });
