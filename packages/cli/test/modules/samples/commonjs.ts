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
  'export beside exports': {
    files: {
      'main.ts':
        "import { a, b, c, d } from './a.ts'; import whole from './b.js'; export default [a, b, c, d, whole];",
      'a.ts':
        'export const a = 1; exports.b = exports.a + 1; module.exports.c = 3; Object.assign(exports, { d: 4 });',
      'b.js': 'export const a = 1; module.exports = { z: 5 };',
    },
    gives: [1, 2, 3, 4, { z: 5 }],
    like: [],
  },
  'names of CommonJS that change, or come late': {
    files: {
      'main.ts':
        "import { n, late, up } from './a.js'; import * as all from './a.js'; import { f } from './b.js'; up(); export default [n, all.n, late, f()];",
      'a.js': 'exports.n = 0; exports.up = () => { exports.n++; exports.late = 2 };',
      'b.js': "import { g } from './c.js'; exports.f = () => g(); exports.v = 3;",
      'c.js': "import { v } from './b.js'; export const g = () => v;",
    },
    gives: [1, 1, 2, 3],
    like: ['tsx'],
  },
  'export * from CommonJS that passes names on': {
    files: {
      ...esm(),
      'main.ts': "import { a, b, c } from './star.ts'; export default [a, b, c];",
      'star.ts': "export * from './a.cjs';",
      'a.cjs': "const api = { ...require('./b.cjs'), a: 1 }; module.exports = api;",
      'b.cjs':
        "Object.defineProperty(exports, 'b', { enumerable: true, value: 2 }); Object.assign(exports, { c: 3 });",
    },
    gives: [1, 2, 3],
    like: [],
  },
  'CommonJS keeps its parent, its text and its encoding': {
    files: {
      ...esm(),
      'main.ts': "export { default } from './a.cjs';",
      'a.cjs': "module.exports = [require('./b.cjs'), require('./c.cjs'), require('./old/d.js')];",
      'b.cjs': '#!/bin/node\nmodule.exports = [module.parent.filename.slice(-5), String(()=>{/* kept */})];',
      'c.cjs': Buffer.from('// caf\xe9\nmodule.exports = 1', 'latin1'),
      'old/package.json': '{}',
      'old/d.js': 'var await = 2; module.exports = await;',
    },
    gives: [['a.cjs', '()=>{/* kept */}'], 1, 2],
    like: BOTH,
  },
  'await before a bracket, a __dirname of its own, and require by eval': {
    files: {
      'main.ts':
        "import { a } from './a.js'; import { b } from './b.js'; export default [a, b, typeof eval('require')];",
      'a.js': 'exports.a = await (Promise.resolve(1));',
      'b.js': 'const __dirname = 2; exports.b = __dirname;',
    },
    gives: [1, 2, 'function'],
    like: [],
  },
  'types that are passed on from beside what cannot be read': {
    files: {
      'main.ts': "export { ID, id, a as default } from './a.ts';",
      'a.ts': "export { ID } from 'p'; export * from 'node:path'; export type id = 1; export const a = 1;",
      ...installed('node_modules/p', ''),
    },
    gives: 1,
    like: ['tsx'],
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
