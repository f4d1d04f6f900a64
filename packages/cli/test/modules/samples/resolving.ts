import { BOTH, esm, installed, json, type Sample, tsconfig } from './sample.ts';

export const RESOLVING: Record<string, Sample> = {
  'no ending, an index, and .js for .ts': {
    files: {
      ...esm(),
      'main.ts':
        "import a from './a'; import b from './b'; import c from './c.js'; import d from './d.mjs'; import e from './b/e.js'; export default [a, b, c, d, e];",
      'a.ts': 'export default 1',
      'b/index.ts': 'export default 2',
      'b/e.tsx': "export { default } from '.'",
      'c.ts': 'export default 3',
      'd.mts': 'export default 4',
    },
    gives: [1, 2, 3, 4, 2],
    like: ['tsx'],
  },
  'imports, with conditions and patterns': {
    files: {
      ...esm({ imports: { '#a': { browser: './no.ts', node: './a.ts' }, '#src/*': './src/*', '#p': 'p' } }),
      'main.ts':
        "import a from '#a'; import b from '#src/b.js'; import p from '#p'; export default [a, b, p];",
      'a.ts': 'export default 1',
      'src/b.ts': 'export default 2',
      ...installed('node_modules/p', 'module.exports = 3'),
    },
    gives: [1, 2, 3],
    like: ['tsx'],
  },
  'exports, by import and by require': {
    files: {
      ...esm(),
      'main.ts':
        "import { createRequire } from 'node:module'; import a from 'p'; import b from 'p/x/b'; export default [a, b, createRequire(import.meta.url)('p')];",
      'node_modules/p/package.json': json({
        exports: { '.': { require: './r.cjs', import: './i.mjs' }, './x/*': './*.mjs' },
      }),
      'node_modules/p/r.cjs': "module.exports = 'require'",
      'node_modules/p/i.mjs': "export default 'import'",
      'node_modules/p/b.mjs': "export default 'b'",
    },
    gives: ['import', 'b', 'require'],
    like: BOTH,
  },
  "a package's file without its ending": {
    files: {
      ...esm(),
      'main.ts': "export { default } from 'p/chunk';",
      'node_modules/p/package.json': '{}',
      'node_modules/p/chunk.js': 'module.exports = 1',
    },
    gives: 1,
    like: ['tsx'],
  },
  'a workspace of TypeScript and JavaScript': {
    files: {
      ...esm(),
      'main.ts':
        "import { a } from 'a'; import { a as same } from './a/i.ts'; import { b } from 'b'; export default [a === same, b === a, a];",
      'a/package.json': json({ type: 'module', exports: { types: './i.ts', import: './i.ts' } }),
      'a/i.ts': "import dep from 'dep'; export const a: object = { dep };",
      ...installed('a/node_modules/dep', 'module.exports = 1'),
      'b/package.json': json({ type: 'module', main: 'i.js' }),
      'b/i.js': "export { a as b } from 'a';",
    },
    links: { 'node_modules/a': '../a', 'node_modules/b': '../b' },
    gives: [true, true, { dep: 1 }],
    like: BOTH,
  },
  'a built package of a workspace, which another package imports too': {
    files: {
      ...esm(),
      'main.ts':
        "import { E } from 'a'; import { E as F } from './a/e.js'; import { E as G } from 'p'; export default [E === F, E === G];",
      'a/package.json': json({ type: 'module', main: 'i.js' }),
      'a/i.js': "export * from './e.js';",
      'a/e.js': 'export class E { load(name) { return import(name) } }',
      'node_modules/p/package.json': json({ type: 'module', main: 'i.js' }),
      'node_modules/p/i.js': "export * from 'a';",
    },
    links: { 'node_modules/a': '../a' },
    gives: [true, true],
    like: BOTH,
  },
  'a file under baseUrl that is named after a package': {
    files: {
      ...esm(),
      ...tsconfig({ baseUrl: '.' }),
      'main.ts': "export { default } from 'p';",
      'p.json': '0',
      ...installed('node_modules/p', 'module.exports = 1'),
    },
    gives: 1,
    like: ['node'],
  },
  'paths, through extends': {
    files: {
      ...esm(),
      'tsconfig.json': '{ /* a comment */ "extends": "./config/base", }',
      'config/base.json': json({
        compilerOptions: { baseUrl: '..', paths: { '@/*': ['none/*', 'src/*'], p: ['src/a.ts'] } },
      }),
      'main.ts':
        "import a from '@/a'; import p from 'p'; import b from 'src/a.js'; import q from 'q'; export default [a, p, b, q];",
      'src/a.ts': 'export default 1',
      ...installed('node_modules/p', 'module.exports = 0'),
      ...installed('node_modules/q', 'module.exports = 2'),
    },
    gives: [1, 1, 1, 2],
    like: ['tsx'],
  },
  'a tsconfig.json that extends what is not installed': {
    files: {
      ...esm(),
      'tsconfig.json': '{"extends":"absent"}',
      'main.ts': "export { default } from 'p';",
      ...installed('node_modules/p', 'module.exports = 1'),
    },
    gives: 1,
    like: BOTH,
  },
  'names that a URL escapes': {
    files: {
      ...esm(),
      'main.ts': "import a from './a%20b.ts'; import b from './%23é.ts'; export default [a, b];",
      'a b.ts': 'export default 1',
      '#é.ts': 'export default 2',
    },
    gives: [1, 2],
    like: BOTH,
  },
};
