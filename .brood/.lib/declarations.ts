// Reads the .d.ts files that tsc writes. TypeScript 7 has no API for that, but their layout is regular.
import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { inRepository } from './places.ts';

/** A name as one file exports or declares it. */
type Reference = readonly [file: string, name: string];

interface DeclarationFile {
  /** Without comments, by name. */
  readonly declared: Map<string, string>;
  /** Imports and re-exports, by their name here. */
  readonly borrowed: Map<string, Reference>;
  readonly exported: Set<string>;
}

const DECLARATION =
  /^(export )?(?:declare )?(?:abstract )?(?:class|const|function|interface|type|module) '?([\w$]+)/;
const LIST = /^(import|export)(?: type)? \{(.*)\} from '(.*)';/;

const files = new Map<string, DeclarationFile>();

/** The file behind a specifier, unless that is outside this repository. */
export function typesFile(specifier: string, from = ''): string | undefined {
  if (specifier.startsWith('.')) return resolve(dirname(from), specifier.replace(/\.[jt]s$/, '.d.ts'));
  const [, name, entry = 'index'] = /^@brood\/(\w+)(?:\/(.+))?$/.exec(specifier) ?? [];
  return name && inRepository('packages', name, `dist/types/${entry}.d.ts`);
}

export function read(file: string): DeclarationFile {
  const known = files.get(file);
  if (known) return known;
  const found: DeclarationFile = { declared: new Map(), borrowed: new Map(), exported: new Set() };
  files.set(file, found);
  const text = readFileSync(file, 'utf8').replace(/^ *\/\*\*.*?\*\/\n|^ *#private;\n/gms, '');
  for (const statement of text.trim().split(/\n(?=[a-z])/)) {
    const [, isExported, name] = DECLARATION.exec(statement) ?? [];
    if (name)
      found.declared.set(
        name,
        `${found.declared.get(name) ?? ''}${statement.replace(/^(export )?(declare )?/, '')}\n`,
      );
    if (name && isExported) found.exported.add(name);
    for (const [own, reference] of borrowedBy(statement, file)) {
      found.borrowed.set(own, reference);
      if (statement.startsWith('export')) found.exported.add(own);
    }
  }
  return found;
}

function borrowedBy(statement: string, file: string): [string, Reference][] {
  const [, , list, specifier = /^export \* from '(.*)'/.exec(statement)?.[1]] = LIST.exec(statement) ?? [];
  const source = specifier && typesFile(specifier, file);
  if (!source) return [];
  const items = list?.match(/(?!type )\b[\w$]+( as [\w$]+)?/g) ?? [...read(source).exported];
  return items.map((item) => {
    const [theirs = item, own = theirs] = item.split(' as ');
    return [own, [source, theirs]];
  });
}

/** Adds to `found` the declaration of a name, and those of all the types that it mentions in turn. */
export function collect([file, name]: Reference, found: Map<string, string>): void {
  const { declared, borrowed } = read(file);
  const [text, source] = [declared.get(name), borrowed.get(name)];
  const key = `${/packages[\\/](\w+)/.exec(file.slice(inRepository().length))?.[1]} ${name} ${file}`;
  if (source) collect(source, found);
  if (text === undefined || found.has(key)) return;
  // Which file declares a type is no part of the API.
  found.set(key, text.replace(/import\("[^"]*"\)\./g, ''));
  for (const [, specifier, mentioned = ''] of text.matchAll(
    /(?:import\("([^"]*)"\)\.)?\b((?<=typeof )\w+|[A-Z]\w*)/g,
  )) {
    const home = specifier ? typesFile(specifier, file) : file;
    if (home) collect([home, mentioned], found);
  }
}
