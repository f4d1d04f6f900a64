import { DEFAULT, isTypeScript, type Request, SCOPE } from './compiled.ts';
import { kindOfExport } from './exported.ts';
import type { Edge, Unit } from './graph.ts';
import { isCommonJsByName } from './resolve.ts';
import { readJson } from './text.ts';

const { fileURLToPath, pathToFileURL } = process.getBuiltinModule('node:url');

/** Where the modules that a copy imports are. */
export interface Places {
  /** An expression for the `Runtime`. */
  readonly runtime: string;
  urlOf(unit: Unit): string;
  /** Gives a URL to a small module, which offers Node something that is no ES module. */
  bridge(text: string): string;
}

const quote = JSON.stringify;

/** Whether Node loads a copy of the file. */
export const isCopied = ({ isNative, format }: Unit): boolean =>
  !isNative && (format === 'module' || format === 'mixed');

/** What goes before the code of a copy. It is one line, so that the code's lines keep their numbers. */
export function headOf(unit: Unit, places: Places): string {
  const statements = unit.edges.flatMap((edge, index) =>
    statementsOf(edge, unit, `${SCOPE}${index}`, places),
  );
  if (unit.source?.hasOneExport) statements.push(`export { ${DEFAULT} as default }`);
  const globals = unit.source?.globals ?? [];
  if (globals.length > 0) statements.push(`var { ${globals.join(', ')} } = ${SCOPE}()`);
  // A function, since in a cycle the file's own functions can be called before its first line has run.
  statements.push(
    `function ${SCOPE}() { return ${places.runtime}.scope(${quote(unit.file)}, import.meta.url) }`,
  );
  return `${statements.join('; ')}; `;
}

function statementsOf(edge: Edge, importer: Unit, spare: string, places: Places): string[] {
  const { request, unit } = edge;
  let { imports, exports } = request;
  let doubtful: Request['exports'] = [];
  // TypeScript lets a file pass on a type as if it were a value, and Node would refuse that.
  if (isTypeScript(importer.file)) {
    exports = exports.filter(([name]) => kindOfExport(edge, name) !== 'type');
    doubtful = exports.filter(
      ([name]) => /^[A-Z](.*[a-z]|[A-Z\d]*$)/.test(name) && kindOfExport(edge, name) === 'unknown',
    );
    exports = exports.filter((each) => !doubtful.includes(each));
    if (doubtful.length > 0) imports = [...imports, ['*', spare]];
  }

  const isBridged = unit !== undefined && !unit.isNative && unit.format !== 'module';
  const url = isBridged
    ? places.bridge(bridgeToFile(unit, { ...request, imports, exports }, importer, places))
    : urlOfEdge(edge, places);
  const hasAttributes = unit?.format !== 'json' && Object.keys(request.attributes).length > 0;
  const from = quote(url) + (hasAttributes ? ` with ${quote(request.attributes)}` : '');
  const loose = looseNames(edge, importer, [...imports, ...exports]);
  const looseFrom =
    loose.length > 0 && quote(places.bridge(bridgeToPackage(url, loose, request, importer, places)));
  const clause = (name: string, as: string) => {
    if (name === '*' && !isBridged) return `* as ${as} from ${from}`;
    return `{ ${quote(name)} as ${as} } from ${loose.includes(name) ? looseFrom : from}`;
  };

  const statements = [
    ...imports.map(([name, local]) => `import ${clause(name, local)}`),
    ...exports.map(([name, exported]) => `export ${clause(name, quote(exported))}`),
    ...doubtful.map(
      ([name, exported], index) =>
        `var ${spare}_${index} = ${spare}[${quote(name)}]; export { ${spare}_${index} as ${quote(exported)} }`,
    ),
  ];
  if (request.isStar) statements.push(`export * from ${from}`);
  return statements.length > 0 ? statements : [`import ${from}`];
}

function urlOfEdge({ target, unit }: Edge, places: Places): string {
  if (target.kind === 'foreign') return target.url;
  if (target.kind === 'file') return urlOfUnit(unit as Unit, places);
  return places.bridge(
    offering(Object.keys(target.exports), `${places.runtime}.given(${quote(target.name)})`),
  );
}

export const urlOfUnit = (unit: Unit, places: Pick<Places, 'urlOf'>): string =>
  (unit.isNative ? pathToFileURL(unit.file).href : places.urlOf(unit)) + unit.suffix;

/** CommonJS and JSON have their names only once they have run, so the bridge offers those that are asked for. */
function bridgeToFile(unit: Unit, request: Request, importer: Unit, places: Places): string {
  const asked = [...request.imports, ...request.exports].map(([name]) => name);
  const all = request.isStar ? (unit.source?.values ?? Object.keys(readJson(unit.file) ?? {})) : [];
  const check = { names: asked, specifier: request.specifier, file: importer.file, line: request.line };
  const first = unit.format === 'mixed' ? `import ${quote(urlOfUnit(unit, places))}; ` : '';
  const names = [...new Set([...asked, ...all])];
  const update = `(all) => { (${patternOf(names)} = all) }`;
  return (
    first + offering(names, `${places.runtime}.exportsOf(${quote(unit.file)}, ${quote(check)}, ${update})`)
  );
}

/**
 * Node finds only some of the names of a CommonJS package, as in `import { chunk } from 'lodash'`. In a project that is
 * itself CommonJS, TypeScript would make that a `require`, and so it has to work.
 */
function looseNames({ target }: Edge, importer: Unit, taken: readonly [string, string][]): string[] {
  const names = [...new Set(taken.map(([name]) => name))].filter(
    (name) => name !== '*' && name !== 'default',
  );
  if (names.length === 0 || target.kind !== 'foreign' || !target.url.startsWith('file:')) return [];
  return isCommonJsByName(fileURLToPath(target.url)) && isCommonJsByName(importer.file) ? names : [];
}

function bridgeToPackage(
  url: string,
  names: string[],
  request: Request,
  importer: Unit,
  places: Places,
): string {
  const asked = { names, specifier: request.specifier, file: importer.file, line: request.line };
  return `import * as all from ${quote(url)}; ${offering(names, `${places.runtime}.pickLoosely(all, ${quote(asked)})`)}`;
}

const patternOf = (names: readonly string[]): string =>
  `{ ${names.map((name, index) => `${quote(name)}: _${index}`).join(', ')} }`;

function offering(names: readonly string[], object: string): string {
  const given = names.map((name, index) => `_${index} as ${quote(name)}`);
  return `let ${patternOf(names)} = ${object}; export { ${given.join(', ')} };`;
}
