import { BOTH, esm, installed, type Sample } from './sample.ts';

export const COMMONJS: Record<string, Sample> = {
  'CommonJS neighbours': {
    files: {
      ...esm(),
      'main.ts':
        "import a, { x } from './a.cjs'; import * as all from './a.cjs'; import b from './old/b.js'; import { x as y } from './star.ts'; export default [x, all.x, y, b.a === a, b.sloppy];",
      'a.cjs': 'exports.x = 1; return;',
      'star.ts': "export * from './a.cjs';",
      'old/package.json': '{}',
      'old/b.js': "with ({ sloppy: true }) module.exports = { a: require('../a.cjs'), sloppy };",
    },
    gives: [1, 1, 1, true, true],
    like: BOTH,
  },
  'CommonJS that requires TypeScript': {
    files: {
      ...esm(),
      'main.ts':
        "import { createRequire } from 'node:module'; import { E } from './e.ts'; import a from './a.cjs'; export default [a.E === E, createRequire(import.meta.url)('./e.ts').E === E, a.b];",
      'a.cjs': "module.exports = { E: require('./e.ts').E, b: require('./b.cts') };",
      'b.cts': 'const b: number = 2; module.exports = b;',
      'e.ts': 'export class E { a?: number }',
    },
    gives: [true, true, 2],
    like: ['node'],
  },
  'names that Node cannot see in a package, from a project that is CommonJS': {
    files: {
      'package.json': '{}',
      'main.ts': "import { made } from 'p'; export default made;",
      ...installed('node_modules/p', "module.exports = Object.fromEntries([['made', 1]]);"),
    },
    gives: 1,
    like: ['tsx'],
  },
  'a cycle of CommonJS': {
    files: {
      ...esm(),
      'main.ts': "export { default } from './a.cjs';",
      'a.cjs': "exports.early = 1; exports.seen = require('./b.cjs');",
      'b.cjs': "module.exports = Object.keys(require('./a.cjs'));",
    },
    gives: { early: 1, seen: ['early'] },
    like: BOTH,
  },
  'import = and export =': {
    files: {
      ...esm(),
      'main.ts': "export { default } from './a.cts';",
      'a.cts':
        "import path = require('node:path'); import type T = require('absent'); const a: T.A = path.posix.sep; export = a;",
    },
    gives: '/',
    like: ['tsx'],
  },
  'require and __dirname beside import and await': {
    files: {
      ...esm(),
      'main.ts':
        "import a, { b } from './a.ts'; import { made } from './c.js'; export default [a, b, made, require('node:path').relative(__dirname, __filename), require('./c').made];",
      'a.ts': "import { posix } from 'node:path'; module.exports = { b: await posix.sep };",
      'c.js': "module.exports = Object.fromEntries([['made', 1]]);",
    },
    gives: [{ b: '/' }, '/', 1, 'main.ts', 1],
    like: [],
  },
};
