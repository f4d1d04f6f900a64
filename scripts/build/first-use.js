import { basename, isAbsolute, resolve } from 'node:path';
import { build } from 'rolldown';

const IMPORT = /^import (.*) from ".*";\n/gm;
const EXPORT = /^export \{ (.*) \};\n/m;

/**
 * Makes some modules of the package cost next to nothing until one of their exports is first called, with no `await`.
 * Each goes, with all that only it imports, into the text of a function. The rest is handed to that, so it shares our
 * state and error classes. Such a module may export only functions, and classes that are used by `new` alone.
 * @param {string} entry
 * @param {{ asText: string[], asFiles?: string[] }} lists Paths in `src/`. See rarely-used.js.
 * @returns {Promise<import('rolldown').Plugin>}
 */
export async function firstUse(entry, { asText, asFiles = [] }) {
  const inSource = (/** @type {string} */ path) => resolve('src', path);
  const heads = new Set([...asText, ...asFiles].map(inSource));
  const owners = ownersOf(await importGraph(entry), resolve(entry), heads);
  const unused = [...heads].filter((head) => !owners.has(head));
  if (unused.length > 0) throw new Error(`${entry} does not import ${unused.join(', ')}`);
  /** @type {string[]} */
  const classes = [];
  return {
    name: 'first-use',
    async load(id) {
      if (!heads.has(id)) return undefined;
      const { imports, given, body, exported } = await takeApart(id, owners);
      const name = id.slice(resolve('src').length + 1, -'.ts'.length).replace(/[\\/]/g, '-');
      const text = `'use strict';\nreturn ({ ${given} }, importMeta) => {\n${body}};`;
      let loading = `loadText(${JSON.stringify(text)}, '${name}', import.meta.url)`;
      if (asFiles.map(inSource).includes(id)) {
        const fileName = `brood-${name}.cjs`;
        this.emitFile({ type: 'asset', fileName, source: text.replace('return', 'module.exports =') });
        loading = `loadFile('./${fileName}', import.meta.url, () => require('./${fileName}'))`;
      }
      const stubs = exported.map((each) => {
        const isClass = body.includes(`var ${each} = class`);
        if (isClass) classes.push(each);
        else if (!new RegExp(`^(?:async )?function\\*? ${each}\\(`, 'm').test(body))
          throw new Error(`${id} cannot be loaded on first use: its export ${each} is no function or class`);
        return `export function ${each}(...args) { return ${isClass ? 'new ' : ''}(load().${each})(...args); }`;
      });
      const loaders =
        basename(process.cwd()) === 'core' ? inSource('system/builtins.ts') : '@brood/core/internal';
      const code = `${imports}import { loadDependency as loadFile, loadText } from ${JSON.stringify(loaders)};
        let loaded;
        const load = () => (loaded ??= ${loading}({ ${given} }, import.meta));
        ${stubs.join('\n')}`;
      return { code, moduleType: 'js' };
    },
    renderChunk(code) {
      const misused = classes.find((each) => new RegExp(`(?:instanceof|extends) ${each}\\b`).test(code));
      if (misused) throw new Error(`Class ${misused} is loaded on first use, and so can only be used by new`);
    },
    resolveId: (id) => (/^\.\/brood-[\w-]+\.cjs$/.test(id) ? { id, external: 'absolute' } : undefined),
  };
}

/** @typedef {Map<string, { imports: readonly string[], isMovable: boolean }>} Graph */

/** @param {string} entry */
async function importGraph(entry) {
  /** @type {Graph} */
  const graph = new Map();
  /** @type {import('rolldown').Plugin} */
  const noting = {
    name: 'noting',
    moduleParsed({ id, code, importedIds, dynamicallyImportedIds }) {
      // Only a real module can use `import()`, and an application's bundler must be able to see a `require`.
      const isMovable = dynamicallyImportedIds.length === 0 && !/=>\s*require\(/.test(code ?? '');
      graph.set(id, { imports: [...importedIds, ...dynamicallyImportedIds], isMovable });
    },
  };
  await build({ input: entry, platform: 'node', write: false, plugins: [noting], external: isForeign });
  return graph;
}

/** @type {(id: string, importer: string | undefined) => boolean} */
const isForeign = (id, importer) =>
  importer !== undefined && (id.includes('?') || !(id.startsWith('.') || isAbsolute(id)));

/**
 * For each module, the one of `heads` through which alone it is reached, or else the entry.
 * @param {Graph} graph
 * @param {string} entry
 * @param {Set<string>} heads
 */
function ownersOf(graph, entry, heads) {
  /** @type {Map<string, string>} */
  const owners = new Map();
  /** @type {(id: string, through: string) => void} */
  const visit = (id, through) => {
    const module = graph.get(id);
    const isShared = !module?.isMovable || (owners.get(id) ?? through) !== through;
    const owner = heads.has(id) ? id : isShared ? entry : through;
    if (!module || owners.get(id) === owner) return;
    if (owner === id && id !== entry && !module.isMovable) throw new Error(`${id} must stay a real module`);
    owners.set(id, owner);
    for (const each of module.imports) visit(each, owner);
  };
  visit(entry, entry);
  return owners;
}

/**
 * Bundles `head` with the modules that it owns.
 * @param {string} head
 * @param {Map<string, string>} owners
 */
async function takeApart(head, owners) {
  /** @type {import('rolldown').Plugin} */
  const leavingOut = {
    name: 'leaving-out',
    resolveId(id, importer) {
      if (importer === undefined) return undefined;
      const target = id.startsWith('.') ? resolve(importer, '..', id) : id;
      return owners.get(target) === head ? undefined : { id: target, external: 'absolute' };
    },
  };
  const { output } = await build({
    input: head,
    platform: 'node',
    write: false,
    plugins: [leavingOut],
    transform: { target: 'node20.19', define: { 'import.meta': 'importMeta' } },
    treeshake: { moduleSideEffects: false },
    output: { comments: false, polyfillRequire: false },
  });
  const code = output[0].code.replace(/^\/\/.*\n/gm, '');
  const imports = [...code.matchAll(IMPORT)];
  const body = code.replace(IMPORT, '').replace(EXPORT, 'return { $1 };\n');
  if (/^(?:import|export)\b/m.test(body)) throw new Error(`${head} may only import and export plain names`);
  return {
    imports: imports.map(([line]) => line).join(''),
    given: imports
      .flatMap(([, clause = '']) => clause.replace(/[\w$]+ as /g, '').match(/[\w$]+/g) ?? [])
      .join(', '),
    body,
    exported: EXPORT.exec(code)?.[1]?.split(', ') ?? [],
  };
}
