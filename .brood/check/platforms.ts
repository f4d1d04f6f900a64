import { readFileSync, writeFileSync } from 'node:fs';
import { flag, tool } from '@brood/cli';
import { DIFFERENCES } from '../../conformance/differences.js';
import { PLATFORMS } from '../../conformance/platforms.js';
import { fillBlocks } from '../.lib/marked-blocks.ts';
import { inRepository } from '../.lib/places.ts';

const PAGE = inRepository('docs/platforms.md');

export default tool({
  desc: "Compare the tables in docs/platforms.md with the conformance suite's",
  flags: { write: flag({ desc: 'Make the tables anew' }) },
  run({ options, print, exit }) {
    const page = readFileSync(PAGE, 'utf8');
    const filled = fillBlocks(page, 'conformance', tables());
    if (options.write) writeFileSync(PAGE, filled);
    if (options.write || filled === page) return print("The tables of platforms are the suite's.");
    print('The tables of platforms are out of date. Run "npm start -- check platforms --write".');
    exit(1);
  },
});

function tables(): Map<string, string> {
  const platforms = Object.entries(PLATFORMS).map(([name, { title, engine, how }]) => [
    `\`${name}\``,
    title,
    engine,
    how,
  ]);
  const differences = Object.values(DIFFERENCES).map(({ on, what, why }) => [
    on.map((name) => `\`${name}\``).join(', '),
    what,
    why,
  ]);
  return new Map([
    ['platforms', table(['Name', 'Platform', 'Engine', 'The suite runs on'], platforms)],
    ['differences', table(['On', 'Difference', 'Reason'], differences)],
  ]);
}

function table(heads: readonly string[], rows: readonly string[][]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [heads, heads.map(() => '---'), ...rows].map(line).join('\n');
}
