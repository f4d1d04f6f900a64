import { equal, ok } from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import { spawnAndWait } from '@brood/core';
import { capture, engineInfo, OptionError, run, runWithCapture } from '@brood/runner';
import { rejection } from '../support/rejection.js';

export default {
  'is the one that the platform should have'({ engine }) {
    equal(engineInfo().name, engine, engineInfo().reason);
  },

  async 'core runs a command by itself'({ script }) {
    equal((await spawnAndWait(script('process.exit(3)'))).exitCode, 3);
  },

  async 'an option of Unix works, or is refused'({ script, differs }) {
    const command = script('console.log(process.umask(0).toString(8))');
    if (differs('no-unix-options')) await rejection(OptionError, () => run(command, { umask: 0o27 }));
    else equal(await capture(command, { umask: 0o27 }), '27\n');
  },

  async 'replaceProcess hands over the streams and the exit code'({ script }) {
    const inner = script(`process.stdin.pipe(process.stdout); process.exitCode = 6`);
    const outer = script(
      `import { replaceProcess } from '@brood/core'; await replaceProcess(${JSON.stringify(inner)})`,
    );
    equal(await capture(outer, { input: 'through', expectedExitCodes: [6] }), 'through');
  },

  async 'a script with no #! line is for sh'({ file, differs }) {
    const program = file('bare', 'echo "$1"');
    chmodSync(program, 0o755);
    if (differs('cmd-lines')) ok(!(await runWithCapture([program, 'a b'], { throwOnError: false })).ok);
    else equal(await capture([program, 'a b']), 'a b\n');
  },

  async 'a child does not get the descriptors that we inherited'({ script, file, differs }) {
    const inherited = file('inherited', '');
    const inner = script(
      `import { statSync } from 'node:fs';
      try { console.log(statSync('/dev/fd/9').ino === statSync(process.argv[2]).ino) } catch { console.log(false) }`,
      inherited,
    );
    const outer = script(`import { run } from '@brood/runner'; await run(${JSON.stringify(inner)})`);
    equal(await capture(outer, { fds: { 9: { file: inherited } } }), `${differs('inherited-descriptors')}\n`);
  },
};
