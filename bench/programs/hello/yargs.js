import yargs from 'yargs';

yargs(process.argv.slice(2))
  .scriptName('hello')
  .version('1.0.0')
  .option('shout', { type: 'boolean', alias: 's', describe: 'Use capitals' })
  .command('$0 <whom>', 'Say hello', {}, ({ shout, whom }) =>
    console.log(`Hello, ${shout ? whom.toUpperCase() : whom}!`),
  )
  .parse();
