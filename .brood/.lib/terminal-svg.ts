const COLOURS = ['#6e7681', '#ff7b72', '#3fb950', '#d29922', '#58a6ff', '#bc8cff', '#39c5cf', '#e6edf3'];
const LINE = 19;
const MARGIN = 16;

interface Pen {
  colour?: string | undefined;
  isBold?: boolean;
  isDim?: boolean;
}

/** Draws what a program printed to a terminal, with its colours. It must not have moved the cursor. */
export function terminalSvg(printed: string, columns: number): string {
  const pen: Pen = {};
  const lines = printed.trimEnd().split('\n');
  const rows = lines.map((line, index) => {
    const [plain = '', ...styled] = line.split('\x1b[');
    const spans = styled.map((piece) => {
      const [, codes = '', text] = /^([\d;]*)m(.*)/.exec(piece) ?? [];
      if (text === undefined) throw new Error(`Only colours can be drawn, not ${JSON.stringify(piece)}`);
      return [codes, text] as const;
    });
    const drawn = span(plain, pen) + spans.map(([codes, text]) => span(text, apply(codes, pen))).join('');
    return `<text x="${MARGIN}" y="${MARGIN + index * LINE + 14}" xml:space="preserve">${drawn}</text>`;
  });
  const size = `width="${Math.round(columns * 8.4) + 2 * MARGIN}" height="${lines.length * LINE + 2 * MARGIN}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="monospace" font-size="14" fill="${COLOURS[7]}">`,
    `<rect ${size} rx="8" fill="#0d1117"/>`,
    ...rows,
    '</svg>\n',
  ].join('\n');
}

function apply(codes: string, pen: Pen): Pen {
  for (const code of codes.split(';').map(Number)) {
    if (code === 0 || code === 22) Object.assign(pen, { isBold: false, isDim: false });
    if (code === 0 || code === 39) pen.colour = undefined;
    else if (code === 1) pen.isBold = true;
    else if (code === 2) pen.isDim = true;
    else if ([3, 9].includes(Math.floor(code / 10))) pen.colour = COLOURS[code % 10];
  }
  return pen;
}

function span(text: string, { colour, isBold, isDim }: Pen): string {
  const style = [
    colour && ` fill="${colour}"`,
    isBold && ' font-weight="bold"',
    isDim && ' fill-opacity="0.6"',
  ];
  const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return text && `<tspan${style.filter(Boolean).join('')}>${escaped}</tspan>`;
}
