import { deepEqual, equal, ok } from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { spawnAndWait } from '@brood/core';
import { MemorySink, MonitoredPipe } from '@brood/pipe';
import { capture, OutputLimitError, run, runWithCapture, start } from '@brood/runner';
import { rejection } from '../support/rejection.js';

const SIZE = 2 ** 21;
/** 251 is prime, so a chunk that is lost or out of place shows. */
const PATTERN = Buffer.alloc(SIZE, Uint8Array.from(Array(251).keys()));
const FLOOD = `const bytes = Buffer.alloc(${SIZE}, Uint8Array.from(Array(251).keys())); process.stdout.write(bytes);`;

export default {
  async 'gives both streams, untrimmed'({ script }) {
    const result = await runWithCapture(script(`console.log(' out '); console.error('err')`));
    deepEqual([result.stdout, result.stderr, result.exitCode, result.ok], [' out \n', 'err\n', 0, true]);
  },

  async 'loses no byte of a flood on both streams'({ script }) {
    const { stdoutBytes, stderrBytes } = await runWithCapture(script(`${FLOOD} process.stderr.write(bytes)`));
    ok(PATTERN.equals(stdoutBytes) && PATTERN.equals(stderrBytes));
  },

  async 'loses no byte to a slow destination'({ script }) {
    const chunks = [];
    const slowly = (chunk) => pause(5).then(() => chunks.push(chunk));
    await run(script(FLOOD), { stdout: slowly });
    ok(PATTERN.equals(Buffer.concat(chunks)));
  },

  async 'keeps what is unread in a pipe after the child has ended'({ script }) {
    const child = start(script(`console.log('kept')`), { stdout: 'pipe' });
    await child.wait();
    equal(Buffer.concat(await child.stdout.toArray()).toString(), 'kept\n');
  },

  async 'merges the streams in the order written'({ script, differs }) {
    const code = `import { writeSync } from 'node:fs'; for (let n = 0; n < 10; n++) writeSync(1 + (n % 2), String(n))`;
    const merged = await capture(script(code), { mergeOutput: true });
    equal(differs('merged-by-arrival') ? [...merged].sort().join('') : merged, '0123456789');
  },

  async 'writes to a file, and to a tee'({ script, folder }) {
    const [file, memory] = [join(folder, 'log'), new MemorySink()];
    const command = script(`console.log('line')`);
    await run(command, { stdout: { file } });
    await run(command, { stdout: [{ file, append: true }, memory] });
    deepEqual([readFileSync(file, 'utf8'), memory.text()], ['line\nline\n', 'line\n']);
  },

  async 'shares a MonitoredPipe among children'({ script }) {
    const memory = new MemorySink();
    const pipe = new MonitoredPipe(memory);
    await spawnAndWait(script(`console.log('one')`), { stdout: pipe });
    await spawnAndWait(script(`console.error('two')`), { stderr: pipe });
    await pipe.close();
    equal(memory.text(), 'one\ntwo\n');
  },

  async 'stops a command that passes maxBuffer'({ script }) {
    const endless = script(`${FLOOD} setInterval(() => {}, 1000)`);
    await rejection(OutputLimitError, () => capture(endless, { maxBuffer: 1000 }));
  },

  async 'keeps apart the output of commands that run at once'({ script }) {
    const command = script('console.log(process.argv[2])');
    const words = ['a', 'b', 'c', 'd'];
    const printed = await Promise.all(words.map((word) => capture([...command, word])));
    equal(printed.join(''), 'a\nb\nc\nd\n');
  },

  async 'has a further descriptor that goes both ways'({ script }) {
    const code = `import { readSync, writeSync } from 'node:fs';
      const byte = Buffer.alloc(1);
      for (;;) try { readSync(3, byte); break } catch (error) { if (error.code !== 'EAGAIN') throw error }
      writeSync(3, byte + '!');`;
    const child = start(script(code), { fds: { 3: 'pipe' } });
    child.fds[3].write('x');
    equal(Buffer.concat(await child.fds[3].toArray()).toString(), 'x!');
    await child.wait();
  },
};
