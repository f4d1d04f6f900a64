import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tool } from '../index.ts';

const STARTER = `import { arg, flag, task, tool } from '@brood/cli';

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

    // A task runs commands here, with node_modules/.bin on the path.
    check: task('node --version', { desc: 'Run a command, after another tool', needs: ['greet'] }),

    // With inputs it is skipped until they change. Try it twice, and then "brood --watch build".
    build: task(['node', '-e', 'console.log("Built")'], { desc: 'Run only when needed', inputs: ['.brood.ts'] }),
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
