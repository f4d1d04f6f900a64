import { text } from 'node:stream/consumers';
import { Cli, tool } from '@brood/cli';
import { runTool } from '@brood/testing/cli';
import { expect, test } from 'vitest';

const cli = new Cli().addTools(
  tool({
    async run({ stdin, print, logger, env, cwd, exit }) {
      print(JSON.stringify([await text(stdin), env.WHO, cwd]));
      logger.warn('careful');
      exit(3);
    },
  }),
);

test('runTool hands a tool its surroundings, and changes none of ours', async () => {
  const cwd = process.cwd();
  expect(await runTool(cli, [], { input: ['a', 'b'], env: { WHO: 'me' }, cwd: '/usr' })).toEqual({
    exitCode: 3,
    stdout: '["a\\nb\\n","me","/usr"]\n',
    stderr: 'warn: careful\n',
  });
  expect([process.cwd(), process.env.WHO, process.exitCode]).toEqual([cwd, undefined, undefined]);
});

test.each([{ stdout: process.stdout }, { inptu: 'a' }])(
  'runTool refuses a setting that it would not use',
  async (options) => {
    await expect(runTool(cli, [], options)).rejects.toThrow('there is no setting');
  },
);
