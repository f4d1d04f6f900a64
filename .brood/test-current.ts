import { exec, tool } from '@brood/cli';
import { currentNode } from './.lib/current-node.ts';
import { inRepository } from './.lib/places.ts';

export default tool({
  desc: 'Run the tests on the current Node. Arguments go to vitest',
  parsing: false,
  mixins: [exec({ exitOnError: true })],
  async run({ exec, args }) {
    const { node, env } = await currentNode(exec);
    await exec.run([node, 'node_modules/vitest/vitest.mjs', 'run', ...args], { env, cwd: inRepository() });
  },
});
