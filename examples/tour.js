// A capture with a tee, a hung tree, and a failure.
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { engineInfo, FailedError, runWithCapture, sh } from '@brood/runner';

console.log(`Brood is on its ${engineInfo().name} engine: ${engineInfo().reason}.`);
const folder = await mkdtemp(join(tmpdir(), 'brood-tour-'));

console.log('\n1. Capture a command, and tee its output to a file');
const file = join(folder, 'uname.log');
const { stdout, elapsed } = await runWithCapture(['uname', '-sm'], { stdout: { file } });
console.log({ captured: stdout, inTheFile: await readFile(file, 'utf8'), milliseconds: Math.round(elapsed) });

console.log('\n2. Stop a hung tree, in which every process ignores SIGTERM');
const hung = await runWithCapture("trap '' TERM; sleep 60 & sleep 60 & echo waiting; wait", {
  timeout: 500,
  killGrace: 200,
  throwOnError: false,
});
console.log(hung.error?.message);
// Each grandchild had the output pipe open, so one that survived would still hold it.
console.log({ endedBy: hung.signal, outputHeld: hung.outputHeld });

console.log('\n3. Fail with a message that says what ran, how it ended and what it printed');
try {
  await runWithCapture(sh`cat ${'no such; file.txt'}`, { cwd: folder });
} catch (error) {
  if (!(error instanceof FailedError)) throw error;
  console.log(`${error.name}: ${error.message}`);
}

await rm(folder, { recursive: true });
