import { arg, flag, tool, UsageError } from '../index.ts';

export default tool({
  desc: 'List tools, for scripts and editors',
  flags: {
    json: flag({ desc: 'Print JSON, with flags and arguments' }),
    recursive: flag('--[no-]recursive', { default: true, desc: 'List inner tools too' }),
    all: flag({ desc: 'List hidden tools too' }),
  },
  args: { namespace: arg.remaining({ desc: 'List only this tool, or those below it' }) },
  async run({ options: { json, recursive, all, namespace }, cli, print }) {
    const top = await cli.describeTool(namespace);
    if (!top) throw new UsageError(`Unknown tool ${JSON.stringify(namespace.join(' '))}.`);
    const below = await cli.listTools(namespace, { recursive, all });
    const tools = top.runnable || top.error ? [top, ...below] : below;
    if (json) return print(JSON.stringify(tools, asJson, 2));
    for (const { name, desc = '', error } of tools) {
      print(`${name.join(' ')}\t${(error ? `Cannot be loaded: ${error}` : desc).replace(/\s+/g, ' ')}`);
    }
  },
});

/** A default can be any value, and JSON refuses or empties these. */
function asJson(_: string, value: unknown): unknown {
  if (value instanceof Set || value instanceof Map) return [...value];
  return typeof value === 'bigint' || value instanceof RegExp ? String(value) : value;
}
