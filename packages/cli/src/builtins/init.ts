import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tool } from '../index.ts';

const STARTER = `import { arg, exec, flag, tool } from '@brood/cli';

export default tool({
  tools: {
    greet: tool({
      desc: 'Say hello',
      flags: { shout: flag('-s', '--shout', { desc: 'Use capitals' }) },
      args: { whom: arg.optional({ default: 'world' }) },
      run({ options, print }) {
        const greeting = \`Hello, \${options.whom}!\`;
        print(options.shout ? greeting.toUpperCase() : greeting);
      },
    }),

    check: tool({
      desc: 'Run a command, after another tool',
      needs: ['greet'],
      mixins: [exec({ exitOnError: true })],
      async run({ exec }) {
        await exec.run(['node', '--version']);
      },
    }),
  },
});
`;

export default tool({
  desc: 'Write a first .brood.ts in this directory',
  run({ cwd, cli, print, logger, exit }) {
    const existing = ['ts', 'mts', 'js', 'mjs']
      .map((ending) => join(cwd, `.brood.${ending}`))
      .find(existsSync);
    if (existing) {
      logger.error('%s is already there, and was left as it is', existing);
      exit(1);
    }
    writeFileSync(join(cwd, '.brood.ts'), STARTER, { flag: 'wx' });
    print(`Wrote .brood.ts. Try "${cli.name} greet", or "${cli.name}" to list the tools.`);
  },
});
