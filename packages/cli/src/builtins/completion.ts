import { arg, tool } from '../index.ts';
import { completionScript, isPlainName } from './completion-scripts.ts';

export default tool({
  desc: "Print a script for a shell's tab completion",
  longDesc: [
    "To turn completion on, have your shell's start-up file run this tool and load what it prints:",
    [
      '~/.bashrc     eval "$(... bash)"',
      '~/.zshrc      eval "$(... zsh)"',
      'config.fish   ... fish | source',
    ],
  ],
  args: { shell: arg.required({ accept: ['bash', 'zsh', 'fish'] }) },
  run({ options, cli, print }) {
    if (!isPlainName(cli.name)) throw new Error(`"${cli.name}" is not a name that a shell can complete`);
    print(completionScript(options.shell, cli.name));
  },
});
