import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, release } from 'node:os';
import { arg, exec, flag, tool } from '@brood/cli';
import { drawChart } from '../bench/chart.ts';
import { markdown, type Report, targetRows } from '../bench/report.ts';
import { SUITES } from '../bench/suites.ts';
import { SSH_PACKAGES } from '../test-support/sshd.ts';
import { currentNode } from './.lib/current-node.ts';
import { fillBlocks } from './.lib/marked-blocks.ts';
import { inRepository, scratchFolder } from './.lib/places.ts';
import { fetchBun } from './.lib/platforms/stands.ts';
import { DAEMONS, needPrograms } from './.lib/system-packages.ts';

const NAMES = Object.keys(SUITES) as (keyof typeof SUITES)[];

export default tool({
  desc: 'Measure Brood against its peers, on the current Node',
  longDesc: 'It needs Linux, a C compiler and a machine that is doing nothing else.',
  needs: ['_bench-peers'],
  flags: {
    write: flag({ desc: 'Put the tables and the chart in the docs' }),
    thisNode: flag({ desc: 'Measure the Node that is running; some peers need 22 or later' }),
  },
  args: { suites: arg.remaining({ accept: NAMES, desc: 'By default, all' }) },
  mixins: [exec({ exitOnError: true }), scratchFolder(inRepository('bench'))],
  async run({ options, exec, scratch, print }) {
    const { node, env } = options.thisNode ? { node: process.execPath, env: {} } : await currentNode(exec);
    const bun = await fetchBun(exec);
    await needPrograms([...DAEMONS, ...SSH_PACKAGES]);
    // Reading extra certificates would add the same long time to every start, and flatter every ratio.
    const neutral = { NODE_EXTRA_CA_CERTS: undefined, NODE_OPTIONS: undefined, BROOD_ENGINE: undefined };
    const runner = exec.with({ env: { ...env, ...neutral, XDG_CACHE_HOME: scratch } });

    const version = (await runner.capture([node, '--version'])).trim();
    const machine = `Node ${version.slice(1)}, Linux ${parseFloat(release())}, ${availableParallelism()} cores of an ${cpus()[0]?.model}.`;
    const blocks = new Map([['machine', machine]]);
    const reports: Report[] = [];
    print(machine);
    for (const name of options.suites.length > 0 ? options.suites : NAMES) {
      const report = await SUITES[name]({ runner, node, bun, scratch });
      reports.push(report);
      blocks.set(name, markdown(report.rows));
      print(`\n${blocks.get(name)}`);
      if (options.write) write(blocks);
    }
    print(`\n${markdown(targetRows(reports.flatMap(({ targets }) => targets)))}`);
  },
});

function write(blocks: ReadonlyMap<string, string>): void {
  const page = inRepository('docs/performance.md');
  for (const each of [inRepository('README.md'), page])
    writeFileSync(each, fillBlocks(readFileSync(each, 'utf8'), 'bench', blocks));
  writeFileSync(inRepository('docs/performance.svg'), drawChart(readFileSync(page, 'utf8')));
}
