// Checks that imports point down within each package, types included. The table under "Floors" in
// docs/architecture.md gives the order, so the page cannot go stale. Run it from the repository's root.
import { readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';

const PAGE = 'docs/architecture.md';

const problems = [...readFloors()].flatMap(([name, floors]) => {
  const imports = readImports(`packages/${name}/src`);
  return [...misplaced(imports, floors), ...circles(imports)].map((problem) => `${name}: ${problem}`);
});
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;

/** @returns {Map<string, Map<string, number>>} For each package, how far from the top each of its parts is. */
function readFloors() {
  const table = /^## Floors\n.*?((?:^\|[^\n]*\n)+)/ms.exec(readFileSync(PAGE, 'utf8'))?.[1];
  if (!table) throw new Error(`${PAGE} has no table of floors`);
  const [names = [], , ...rows] = table.split('\n').map((row) => row.split('|').slice(1, -1));
  /** @type {(cell?: string) => string[]} */
  const wordsIn = (cell = '') => cell.match(/[\w.-]+/g) ?? [];
  return new Map(
    names.map((name, column) => [
      wordsIn(name).join(''),
      new Map(rows.flatMap((row, depth) => wordsIn(row[column]).map((part) => [part, depth]))),
    ]),
  );
}

/**
 * @param {string} source
 * @returns {Map<string, string[]>} What each file imports of its own package.
 */
function readImports(source) {
  const files = readdirSync(source, { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.endsWith('.ts'),
  );
  return new Map(
    files.map((found) => {
      const file = found.replaceAll(sep, '/');
      const text = readFileSync(`${source}/${file}`, 'utf8');
      const targets = text.match(/(?<=(?:from |import[ (])['"])\.[^'"?]+/g) ?? [];
      return [file, targets.map((target) => posix.join(posix.dirname(file), target))];
    }),
  );
}

/**
 * @param {Map<string, string[]>} imports
 * @param {Map<string, number>} floors
 */
function* misplaced(imports, floors) {
  /** @param {string} file */
  const partOf = (file) => file.replace(/\/.*/, '');
  const parts = new Set([...imports.keys()].map(partOf));
  for (const part of parts) if (!floors.has(part)) yield `${part} has no floor in ${PAGE}`;
  for (const part of floors.keys()) if (!parts.has(part)) yield `${part} is in ${PAGE}, but does not exist`;
  for (const [file, targets] of imports) {
    for (const target of targets.filter((each) => partOf(each) !== partOf(file))) {
      const isLevelOrAbove = Number(floors.get(partOf(target))) <= Number(floors.get(partOf(file)));
      if (isLevelOrAbove) yield `${file} imports ${target}, which is on no lower floor`;
    }
  }
}

/** @param {Map<string, string[]>} imports */
function* circles(imports) {
  for (const [file, targets] of imports) {
    const reached = new Set(targets);
    for (const each of reached) for (const next of imports.get(each) ?? []) reached.add(next);
    if (reached.has(file)) yield `${file} is in a circle of imports`;
  }
}
