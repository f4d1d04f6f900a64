import { figure } from './report.ts';

const PANEL = { width: 440, label: 130, bar: 240 };
const ROW = 19;
const COLUMNS = 2;

/** A panel of bars for each table of `page` that compares times, as SVG. */
export function drawChart(page: string): string {
  const panels = [...page.matchAll(/^\| (.*) \| ms \| ×.*\n.*\n((?:\|.*\n)+)/gm)].map(
    ([, title = '', rows = '']) => {
      const cells = [...rows.matchAll(/^\| (.*?) \| ([\d,.]+) /gm)];
      return {
        title,
        bars: new Map(cells.map(([, name = '', time = '']) => [name, Number(time.replaceAll(',', ''))])),
      };
    },
  );
  const parts: string[] = [];
  let top = 12;
  for (let first = 0; first < panels.length; first += COLUMNS) {
    const row = panels.slice(first, first + COLUMNS);
    for (const [column, { title, bars }] of row.entries()) {
      parts.push(
        `<g transform="translate(${12 + column * PANEL.width} ${top})">`,
        ...drawPanel(title, bars),
        '</g>',
      );
    }
    top += (Math.max(...row.map(({ bars }) => bars.size)) + 2.5) * ROW;
  }
  const size = `width="${COLUMNS * PANEL.width + 12}" height="${Math.round(top)}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12" fill="#1f2328">`,
    '<title>Milliseconds for each piece of work. Shorter is better.</title>',
    `<rect ${size} fill="#fff"/>`,
    ...parts,
    '</svg>\n',
  ].join('\n');
}

function drawPanel(title: string, bars: ReadonlyMap<string, number>): string[] {
  const longest = Math.max(...bars.values());
  const rows = [...bars]
    .sort(([, a], [, b]) => a - b)
    .map(([name, time], index) => {
      const y = (index + 1) * ROW + 4;
      const width = Math.max(1, Math.round((PANEL.bar * time) / longest));
      const colour = /brood/i.test(name) ? '#d9730d' : '#aab2bb';
      return (
        `<text x="${PANEL.label - 6}" y="${y + 11}" text-anchor="end">${name}</text>` +
        `<rect x="${PANEL.label}" y="${y}" width="${width}" height="14" fill="${colour}"/>` +
        `<text x="${PANEL.label + width + 5}" y="${y + 11}">${figure(time)} ms</text>`
      );
    });
  return [`<text y="13" font-size="13" font-weight="bold">${title.replaceAll('`', '')}</text>`, ...rows];
}
