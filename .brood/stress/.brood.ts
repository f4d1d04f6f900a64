import { exec, tool } from '@brood/cli';
import { short } from '../.lib/stress.ts';

export default tool({
  desc: 'Run every load on both engines, each in a process of its own',
  flags: { short },
  mixins: [exec({ exitOnError: true })],
  async run({ options, cli, toolName, exec }) {
    for (const { name } of await cli.listTools(toolName)) {
      for (const BROOD_ENGINE of ['native', 'portable']) {
        await exec.runTool([...name, ...(options.short ? ['--short'] : [])], {
          separate: true,
          env: { BROOD_ENGINE },
        });
      }
    }
  },
});
