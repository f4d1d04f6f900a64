import { runMain } from 'citty';

await runMain({
  meta: { name: 'hello', version: '1.0.0', description: 'Say hello' },
  args: { shout: { type: 'boolean', alias: 's', description: 'Use capitals' }, whom: { type: 'positional' } },
  run: ({ args: { shout, whom } }) => console.log(`Hello, ${shout ? whom.toUpperCase() : whom}!`),
});
