import { deepEqual, equal, match } from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createRunner } from '@brood/runner';

const BROOD = fileURLToPath(new URL('../bin/brood.cjs', import.meta.resolve('@brood/cli')));

const TOOLS = `
import { arg, clean, exec, flag, tool } from '@brood/cli';
import { Mood, shout } from './lib/words.ts';

export default tool({
  tools: {
    greet: tool({
      desc: 'Say hello',
      flags: { loud: flag() },
      args: { name: arg.required() },
      run({ options, print }): void {
        print(options.loud ? shout(options.name) : options.name + Mood.Calm);
      },
    }),
    call: tool({
      parsing: false,
      mixins: [exec({ exitOnError: true })],
      run: async ({ exec, args }) => void (await exec.run([...args])),
    }),
    apart: tool({
      mixins: [exec()],
      run: async ({ exec }) => void (await exec.runTool(['greet', 'apart'], { separate: true })),
    }),
    clean: clean({ paths: ['**/*.log'] }),
  },
});`;

/** Writes a project, and gives the function that runs `brood` in it. */
function project({ file, folder, runtime }) {
  file('.brood.ts', TOOLS.replaceAll('\n', '\r\n'));
  file('lib/words.ts', `export enum Mood { Calm = '.' }\nexport const shout = (text: string) => text + '!';`);
  const env = { BROOD_PATH: '', XDG_CACHE_HOME: join(folder, 'cache'), NO_COLOR: '1' };
  const runner = createRunner({ cwd: folder, env, throwOnError: false });
  return (...args) => runner.runWithCapture([...runtime, BROOD, ...args]);
}

function prints({ stdout, stderr, exitCode }, text) {
  deepEqual({ stdout, stderr, exitCode }, { stdout: text, stderr: '', exitCode: 0 });
}

export default {
  async 'runs a TypeScript tool file, and again from its cache'(trial) {
    const brood = project(trial);
    prints(await brood('greet', 'Ada é'), 'Ada é.\n');
    prints(await brood('greet', '--loud', 'Ada'), 'Ada!\n');
  },

  async 'gives help, and explains a wrong flag'(trial) {
    const brood = project(trial);
    match((await brood('--help')).stdout, /greet +Say hello/);
    const { exitCode, stderr } = await brood('greet', '--luod', 'Ada');
    equal(exitCode, 2);
    match(stderr, /--loud/);
  },

  async "passes on a command's output and exit code"(trial) {
    const command = trial.script(`console.log('inner'); process.exitCode = 9`);
    const { stdout, exitCode } = await project(trial)('call', ...command);
    deepEqual([stdout, exitCode], ['inner\n', 9]);
  },

  async 'runs a tool in a process of its own'(trial) {
    prints(await project(trial)('apart'), 'apart.\n');
  },

  async 'loads a directory of tools, and names the line of an error'(trial) {
    const code = `import { tool } from '@brood/cli';\ntype Unused = 1;\nexport default tool({ run() { throw new Error('broken') } });`;
    trial.file('.brood/db/migrate.ts', code);
    const { exitCode, stderr } = await project(trial)('db', 'migrate');
    equal(exitCode, 1);
    match(stderr, /broken/);
    match(stderr, /migrate\.ts:3/);
  },

  async 'cleans what the globs match'(trial) {
    const files = [trial.file('deep/old.log', ''), trial.file('deep/kept.txt', '')];
    equal((await project(trial)('clean')).exitCode, 0);
    deepEqual(files.map(existsSync), [false, true]);
  },
};
