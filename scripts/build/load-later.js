import { basename, dirname, resolve, sep } from 'node:path';
import { build } from 'rolldown';

const SUFFIX = '?later';
const IMPORT = /^import \{ (.*) \} from (".*");\n/gm;
const EXPORT = /^export \{ (.*) \};\n/m;

/**
 * Makes `import load from './folder/module.ts?later'` give a function that loads that module on first use, for callers
 * that cannot await an `import()`. What it needs of its folder goes in a file of its own. All else is handed to it, so
 * it shares our state and error classes under any loader, and adds no export to the package.
 * @param {import('rolldown').Plugin[]} plugins For the folder's own code.
 * @returns {import('rolldown').Plugin}
 */
export const loadLater = (plugins) => ({
  name: 'load-later',
  resolveId: (id) => (/^\.\/brood-[\w-]+\.cjs$/.test(id) ? { id, external: 'absolute' } : undefined),
  async load(id) {
    if (!id.endsWith(SUFFIX)) return undefined;
    const input = id.slice(0, -SUFFIX.length);
    const folder = dirname(input);
    const { output } = await build({
      input,
      platform: 'node',
      write: false,
      plugins: [...plugins, outside(folder)],
      transform: { target: 'node20.19', define: { 'import.meta': 'importMeta' } },
      treeshake: { moduleSideEffects: false },
      output: { comments: false, polyfillRequire: false },
    });
    const [{ code }, ...assets] = output;
    const imports = [...code.matchAll(IMPORT)];
    const names = imports.flatMap(([, list]) => String(list).replace(/[\w$]+ as /g, '')).join(', ');
    const body = code.replace(IMPORT, '').replace(EXPORT, 'return { $1 };\n');
    if (/^(?:import|export)\b/m.test(body))
      throw new Error(`${input} may only import and export plain names`);

    const fileName = `brood-${basename(folder)}.cjs`;
    const source = `'use strict';\nmodule.exports = ({ ${names} }, importMeta) => {\n${body}};\n`;
    for (const asset of [{ type: 'asset', fileName, source }, ...assets])
      if (asset.type === 'asset')
        this.emitFile({ type: 'asset', fileName: asset.fileName, source: asset.source });
    const loader = `${imports.map(([line]) => line).join('')}
      import { loadDependency as loadFile } from '@brood/core/internal';
      let loaded;
      export default () =>
        (loaded ??= loadFile('./${fileName}', import.meta.url, () => require('./${fileName}'))({ ${names} }, { url: import.meta.url }));`;
    return { code: loader, moduleType: 'js' };
  },
});

/**
 * For code that is one file in any case.
 * @type {import('rolldown').Plugin}
 */
export const loadAtOnce = {
  name: 'load-at-once',
  load(id) {
    if (!id.endsWith(SUFFIX)) return undefined;
    const file = JSON.stringify(id.slice(0, -SUFFIX.length));
    return { code: `export default () => require(${file});`, moduleType: 'js' };
  },
};

/**
 * Leaves out all that is not in `folder`.
 * @param {string} folder
 * @returns {import('rolldown').Plugin}
 */
function outside(folder) {
  return {
    name: 'outside',
    resolveId(id, importer) {
      if (importer === undefined) return undefined;
      const target = id.startsWith('.') ? resolve(dirname(importer), id) : id;
      return target.startsWith(folder + sep) ? undefined : { id: target, external: 'absolute' };
    },
  };
}
