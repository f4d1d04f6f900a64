import { chmodSync, existsSync, symlinkSync } from 'node:fs';
import { arg, flag, tool } from '@brood/cli';
import { describe, expect, test } from 'vitest';
import { until } from '../../../test-support/processes.ts';
import { writeProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';
import { inTerminal } from '../../../test-support/terminal.ts';
import { cliOf, saying } from './support/tools.ts';

describe('complete()', () => {
  const deploy = tool({
    flags: {
      mode: flag('-m', '--mode=M', { accept: ['fast', 'full'] }),
      host: flag({ completeValues: async ({ options }) => [`${options.mode}-1`] }),
      into: flag({ completeValues: 'directories' }),
      quiet: flag('--more', { completeFlags: false }),
    },
    args: {
      target: arg.required({ accept: ['prod', 'staging'] }),
      files: arg.remaining({ complete: 'files' }),
    },
    run() {},
  });
  const tools = {
    deploy,
    db: tool({ tools: { migrate: saying('', { complete: ['up'] }) } }),
    _hidden: saying(''),
  };

  test.each([
    ['', ['db', 'deploy']],
    ['db ', ['migrate']],
    ['db:m', ['db:migrate']],
    ['db migrate ', ['up']],
    ['deploy --m', ['--mode']],
    ['deploy --mode ', ['fast', 'full']],
    ['deploy --mod=fa', ['--mod=fast']],
    ['deploy -mfu', ['-mfull']],
    ['deploy -m full --host ', ['full-1']],
    ['deploy --into ', ['sub/']],
    ['deploy --bad -m fast s', ['staging']],
    ['deploy prod a ', ['a b', 'sub/']],
    ['deploy prod sub/', ['sub/c']],
    ['deploy prod -- -', []],
  ])('"%s" offers %j', async (line, expected) => {
    const cwd = scratch({ 'a b': '', '.dot': '', 'sub/c': '' })();
    const offered = await cliOf({ tools }, { extraDelimiters: ':' }).complete(line.split(' '), { cwd });
    expect(offered.map(({ value }) => value)).toEqual(expected);
  });
});

const APP = `#!${process.execPath}
import { arg, Cli, flag, tool } from '@brood/cli';
import { completionTool } from '@brood/cli/builtins';
const deploy = tool({
  desc: 'Ship: it $(touch hit)',
  flags: { mode: flag({ accept: ['fast', 'a:b', 'odd $(touch hit) \\'"!x'] }) },
  args: { files: arg.remaining({ complete: 'files' }) },
  run: ({ options, print }) => print('ran', JSON.stringify(Object.values(options).flat())),
});
await new Cli({ name: 'my-app' }).addTools(tool({ tools: { deploy, destroy: deploy, completion: completionTool } })).main();`;

describe.each([
  ['bash', 'bash --norc', 'eval "$(my-app completion bash)"'],
  ['zsh', 'zsh -f', 'eval "$(my-app completion zsh)"'],
  ['fish', 'fish --no-config --private', 'my-app completion fish | source'],
])('in %s', (name, shell, setup) => {
  test('Tab completes tools, flags, values and paths, which stay text', async () => {
    const file = writeProgram(APP);
    const path = scratch({ 'some dir/a file': '' });
    chmodSync(file, 0o755);
    symlinkSync(file, path('my-app'));
    const env = { PATH: `${path()}:${process.env.PATH}`, HOME: path(), TERM: 'xterm' };
    const session = inTerminal(`stty cols 200 rows 40; ${shell}`, { cwd: path(), env });
    session.type(`${setup}; echo set''up\n`);
    await session.shows(/setup/);
    const ran = () => [...session.screen().matchAll(/ran (\[.*\])/g)].map(([, json]) => JSON.parse(json));
    for (const [keys, expected] of [
      ['dep\t--mo\tf\t', ['fast']],
      ['deploy --mode=a:\t', ['a:b']],
      ['deploy --mode o\t', ['odd $(touch hit) \'"!x']],
      ['deploy --mode fast so\t\t', ['fast', 'some dir/a file']],
    ]) {
      const count = ran().length;
      session.type(`my-app ${keys}\n`);
      expect(await until(() => ran()[count])).toEqual(expected);
    }
    session.type('my-app de\t\t');
    await session.shows(name === 'bash' ? /deploy +destroy/ : /Ship: it \$\(touch hit\)/);
    expect(existsSync(path('hit'))).toBe(false);
  });
});
