import { arg, Cli, flag, tool } from '@brood/cli';

const hello = tool({
  desc: 'Say hello',
  flags: { shout: flag('-s', '--shout', { desc: 'Use capitals' }) },
  args: { whom: arg.required() },
  run: ({ options: { shout, whom } }) => console.log(`Hello, ${shout ? whom.toUpperCase() : whom}!`),
});

await new Cli({ name: 'hello', version: '1.0.0' }).addTools(hello).main();
