import { existsSync } from 'node:fs';
import { accept, arg, exec, flag, terminal, tool } from '@brood/cli';

export default tool({
  desc: 'Pack a directory into an archive',
  flags: {
    output: flag('-o', '--output=FILE', {
      accept: accept.path,
      required: true,
      desc: 'The archive to write',
    }),
    force: flag('-f', '--force', { desc: 'Replace it without asking' }),
  },
  args: { directory: arg.required({ accept: accept.path, complete: 'directories' }) },
  mixins: [exec({ exitOnError: true }), terminal()],
  async run({ options: { output, force, directory }, exec, terminal, exit }) {
    if (existsSync(output) && !force && !(await terminal.confirm(`Replace ${output}?`))) exit(1);
    await terminal.spinner('Packing', () => exec.capture(['tar', '-czf', output, '-C', directory, '.']));
  },
});
