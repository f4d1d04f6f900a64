import { arg, tool } from '@brood/cli';

export default tool({
  args: { host: arg.optional({ default: 'all' }) },
  run: ({ options, toolName, print }) => print(toolName.join('/'), options.host),
});
