import { Command } from 'commander';

new Command('hello')
  .version('1.0.0')
  .description('Say hello')
  .option('-s, --shout', 'Use capitals')
  .argument('<whom>')
  .action((whom, { shout }) => console.log(`Hello, ${shout ? whom.toUpperCase() : whom}!`))
  .parse();
