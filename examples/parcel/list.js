import { accept, arg, exec, flag, tool } from '@brood/cli';

export default tool({
  desc: 'List the files in an archive',
  aliases: ['ls'],
  flags: { match: flag('--match=REGEXP', { accept: accept.regexp, desc: 'Only the names that match' }) },
  args: { archive: arg.required({ accept: accept.path }) },
  mixins: [exec({ exitOnError: true })],
  async run({ options: { archive, match }, exec, print }) {
    for await (const name of exec.lines(['tar', '-tzf', archive])) {
      if (!name.endsWith('/') && (match?.test(name) ?? true)) print(name);
    }
  },
});
