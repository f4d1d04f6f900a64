#!/usr/bin/env node
// An executable in one file. Try: node examples/greet.js Ada --times 2 --shout
import { accept, arg, Cli, flag, tool } from '@brood/cli';

const greet = tool({
  desc: 'Greet someone',
  flags: {
    shout: flag('-s', '--shout', { desc: 'Use capitals' }),
    times: flag('-n', '--times=N', {
      accept: accept.range(1, 10, accept.integer),
      default: 1,
      desc: 'Repeat it',
    }),
    language: flag({ accept: ['en', 'fr'], default: 'en', env: 'GREET_LANGUAGE', desc: 'The language' }),
  },
  args: { whom: arg.optional({ default: 'world', desc: 'A name' }) },
  run({ options, print }) {
    const greeting = `${{ en: 'Hello', fr: 'Bonjour' }[options.language]}, ${options.whom}!`;
    for (let count = 0; count < options.times; count++)
      print(options.shout ? greeting.toUpperCase() : greeting);
  },
});

await new Cli({ name: 'greet', version: '1.0.0' }).addTools(greet).main();
