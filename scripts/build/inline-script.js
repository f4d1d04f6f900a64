import { build } from 'rolldown';

const SUFFIX = '?script';

/**
 * Makes `import text from './program.ts?script'` give that program, bundled, as a string. Code that another process
 * is to run can then be written and checked like the rest, and no application's bundler can rewrite or lose it.
 * @type {import('rolldown').Plugin}
 */
export const inlineScript = {
  name: 'inline-script',
  async load(id) {
    if (!id.endsWith(SUFFIX)) return undefined;
    const { output } = await build({
      input: id.slice(0, -SUFFIX.length),
      platform: 'node',
      write: false,
      transform: { target: 'node20.19' },
      output: { format: 'iife', comments: false, strict: true, minify: true },
    });
    return { code: `export default ${JSON.stringify(output[0].code)};`, moduleType: 'js' };
  },
};
