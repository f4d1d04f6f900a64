import { isAbsolute } from 'node:path';
import { build } from 'rolldown';
import { inlineScript } from './inline-script.js';

/** @type {(id: string) => boolean} */
const isPackage = (id) => !id.startsWith('.') && !isAbsolute(id);

/**
 * Code for another thread, as the text of a function that takes `require` and the URL to find packages from, and
 * returns the module's exports. A Worker cannot be started from a file that an application's bundler may have moved.
 *
 * `import text from './module.ts?guest'` gives that text.
 *
 * `import load from './program.ts?thread'` gives a function that loads it from a file of its own. In a bundled
 * application no other package can be found, so there it loads a second file, which has them built in.
 * @type {import('rolldown').Plugin}
 */
export const threadCode = {
  name: 'thread-code',
  async load(id) {
    const [input = '', kind] = id.split('?');
    if (kind === 'guest')
      return { code: `export default ${await functionText(input, isPackage)};`, moduleType: 'js' };
    if (kind !== 'thread') return undefined;
    const texts = {
      'brood-thread.cjs': await functionText(input, isPackage),
      // Its tables would treble the size of every bundle.
      'brood-thread-whole.cjs': await functionText(input, (name) => name === 'iconv-lite', true),
    };
    for (const [fileName, text] of Object.entries(texts))
      this.emitFile({ type: 'asset', fileName, source: `module.exports = ${text};\n` });
    const code = `import { loadDependency } from '@brood/core/internal';
      export default () =>
        loadDependency('./brood-thread.cjs', import.meta.url, () => require('./brood-thread-whole.cjs'));`;
    return { code, moduleType: 'js' };
  },
  resolveId: (id) => (id === './brood-thread-whole.cjs' ? { id, external: 'absolute' } : undefined),
};

/**
 * @param {string} input
 * @param {(id: string) => boolean} isExternal
 */
async function functionText(input, isExternal, minify = false) {
  const { output } = await build({
    input,
    platform: 'node',
    write: false,
    plugins: [inlineScript],
    external: (id, importer) => importer !== undefined && isExternal(id),
    transform: { target: 'node20.19', define: { 'import.meta': 'importMeta' } },
    output: { format: 'cjs', exports: 'named', codeSplitting: false, comments: false, strict: false, minify },
  });
  const body = `'use strict'; const exports = {}, importMeta = { url: ownUrl };\n${output[0].code}\nreturn exports;`;
  return JSON.stringify(`function (require, ownUrl) { ${body} }`);
}
