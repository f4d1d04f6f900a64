// Small projects whose `main` file exports a value, or is refused. corpus.test.ts runs them under `brood`, and the
// chore `check modules` also runs them under tsx and the current Node.

export interface Sample {
  readonly files: Record<string, string | Uint8Array>;
  /** Symbolic links, and what each points to. */
  readonly links?: Record<string, string>;
  /** The default export of `main`, or what the error says. */
  readonly gives: unknown;
  /** Those that give the same value. Where there is none, it is something that tool files could always do. */
  readonly like: readonly ('node' | 'tsx')[];
}

const json = JSON.stringify;
const esm = (more = {}) => ({ 'package.json': json({ type: 'module', ...more }) });
const tsconfig = (compilerOptions: object) => ({ 'tsconfig.json': json({ compilerOptions }) });
const installed = (folder: string, text: string) => ({
  [`${folder}/package.json`]: '{}',
  [`${folder}/index.js`]: text,
});
const BOTH = ['node', 'tsx'] as const;

const LINKING: Record<string, Sample> = {
  'live bindings': {
    files: {
      ...esm(),
      'main.ts':
        "import { n, up } from './n.ts'; import * as all from './n.ts'; up(); export default [n, all.n, Object.keys(all), all[Symbol.toStringTag]];",
      'n.ts': 'export let n: number = 1; export const up = () => n++; export interface T {}',
    },
    gives: [2, 2, ['n', 'up'], 'Module'],
    like: BOTH,
  },
  'a cycle, with hoisting and a dead zone': {
    files: {
      ...esm(),
      'main.ts':
        "import { seen } from './b.ts'; export function name() { return import.meta.url.slice(-7) } export const late = 1; export default seen;",
      'b.ts':
        "import { name, late } from './main.ts'; export const seen = [name()]; try { late } catch (error) { seen.push(error.name) }",
    },
    gives: ['main.ts', 'ReferenceError'],
    like: BOTH,
  },
  'the order of imports and of top-level awaits': {
    files: {
      ...esm(),
      'main.ts':
        "log.push('main'); import './a.ts'; import './b.ts'; import { log } from './log.ts'; export default log;",
      'a.ts': "import { log } from './log.ts'; log.push('a'); await 0; log.push('a again');",
      'b.ts': "import { log } from './log.ts'; log.push('b');",
      'log.ts': 'export const log: string[] = [];',
    },
    gives: ['a', 'b', 'a again', 'main'],
    like: BOTH,
  },
  'every form of export': {
    files: {
      ...esm(),
      'main.ts':
        "import * as all from './all.ts'; import { 'a b' as c } from './all.ts'; export default [Object.keys(all), all.space.x, all.first, c];",
      'all.ts':
        "export * from './x.ts'; export * as space from './x.ts'; export { default as first, x as 'a b' } from './x.ts'; import { x } from './x.ts'; export { x as y };",
      'x.ts': 'export const { x } = { x: 1 }; export default 2;',
    },
    gives: [['a b', 'first', 'space', 'x', 'y'], 1, 2, 1],
    like: BOTH,
  },
  'one file by four ways': {
    files: {
      ...esm({ name: 'self', imports: { '#s': './s.js' }, exports: './s.js' }),
      'main.ts':
        "import { E } from '#s'; import { E as F } from './s.js'; import { E as G } from 'self'; import { load } from 'loader'; const { E: H } = await load(import.meta.resolve('./s.js')); export default new Set([E, F, G, H]).size;",
      's.js': 'export class E {}',
      'node_modules/loader/package.json': json({ type: 'module', exports: './i.js' }),
      'node_modules/loader/i.js': 'export const load = (url) => import(url);',
    },
    gives: 1,
    like: BOTH,
  },
  'dynamic imports': {
    files: {
      ...esm(),
      'main.ts': `import * as a from './a.ts'; const name = 'a';
        const [same, byUrl, other] = await Promise.all([import('./' + name + '.ts'), import(new URL('a.ts', import.meta.url)), import('./a.ts?2')]);
        const code = await import('./absent.ts').catch((error) => error.code);
        export default [same === a, byUrl === a, other === a, other.url.slice(-6), code, (await import('data:text/javascript,export default 1')).default];`,
      'a.ts': 'export const url: string = import.meta.url;',
    },
    gives: [true, true, false, 'a.ts?2', 'ERR_MODULE_NOT_FOUND', 1],
    like: BOTH,
  },
  'import.meta': {
    files: {
      ...esm(),
      'main.ts': `const { url, dirname, filename, resolve } = import.meta; const base = new URL('.', url).href;
        export default [filename.slice(dirname.length + 1), ...['./absent', 'p', 'fs'].map((name) => resolve(name).replace(base, ''))];`,
      ...installed('node_modules/p', ''),
    },
    gives: ['main.ts', 'absent', 'node_modules/p/index.js', 'node:fs'],
    like: BOTH,
  },
  'JSON with its attribute': {
    files: {
      ...esm(),
      'main.ts': `import a from './a.json' with { type: 'json' }; import p from 'p/package.json' with { type: 'json' }; import b from './b.js';
        export default [a === b, a === (await import('./a.json', { with: { type: 'json' } })).default, p.name];`,
      'b.js': "export { default } from './a.json' with { type: 'json' };",
      'a.json': '{}',
      'node_modules/p/package.json': '{"name":"p"}',
    },
    gives: [true, true, 'p'],
    like: BOTH,
  },
  'JSON without one, and by name': {
    files: {
      'main.ts':
        "import a, { b } from './a.json'; import * as all from './a'; import c from './a.json' assert { type: 'json' }; export default [a, b, all.b, a === c];",
      'a.json': '\ufeff{"b":1}',
    },
    gives: [{ b: 1 }, 1, 1, true],
    like: [],
  },
};

const RESOLVING: Record<string, Sample> = {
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

const COMMONJS: Record<string, Sample> = {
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

const LEGACY = `const log: unknown[] = [];
  const note = (_: object, key: string, third?: unknown) => { log.push([key, typeof third]) };`;

const SYNTAX: Record<string, Sample> = {
  'enums, namespaces and parameter properties': {
    files: {
      ...esm(),
      'main.ts':
        "import { E } from './e.ts'; namespace N { export const a = 1 } class B { declare c: 1; constructor(readonly b = <number>2) {} } export default [E.A, N.a, new B()] satisfies object;",
      'e.ts': 'export const enum E { A = 5 }',
    },
    gives: [5, 1, { b: 2 }],
    like: ['tsx'],
  },
  'types imported and passed on without the word type': {
    files: {
      'main.ts':
        "import W, { T, U, V, Options, a, real } from './outer.ts'; const all: [T, U, V, Options] = [a, real]; export default all;",
      'outer.ts':
        "export { T, U, V, a } from './inner.ts'; export { Options, real } from 'p'; import { T } from './t.ts'; export default T;",
      'inner.ts':
        "import { U } from './t.ts'; export { U }; export { T, a } from './t.ts'; export * from './t.ts';",
      't.ts': 'export interface T {} export type U = 1; type V = 1; export { V }; export const a = 1;',
      ...installed('node_modules/p', 'exports.real = 2'),
    },
    gives: [1, 2],
    like: [],
  },
  JSX: {
    files: {
      ...esm(),
      ...tsconfig({ jsx: 'react', jsxFactory: 'h' }),
      'main.ts': "export { default } from './a.tsx';",
      'a.tsx': 'import { h } from \'./h.ts\'; export default <p a="1">b</p>;',
      'h.ts': 'export const h = (...all: unknown[]) => all;',
    },
    gives: ['p', { a: '1' }, 'b'],
    like: ['tsx'],
  },
  'JSX with its runtime': {
    files: {
      ...esm(),
      ...tsconfig({ jsx: 'react-jsx', jsxImportSource: 'p' }),
      'main.ts': "export { default } from './a.tsx';",
      'a.tsx': 'export default <p>b</p>;',
      'node_modules/p/package.json': json({ exports: { './jsx-runtime': './r.js' } }),
      'node_modules/p/r.js': 'exports.jsx = (...all) => all;',
    },
    gives: ['p', { children: 'b' }],
    like: ['tsx'],
  },
  'experimental decorators': {
    files: {
      ...esm(),
      ...tsconfig({ experimentalDecorators: true }),
      'main.ts': `${LEGACY} class A { #p() {} @note f = 1; @note g!: string; @note m(@note a: string) {} } export default [log.map(([key]) => key).sort(), new A().f];`,
    },
    gives: [['f', 'g', 'm', 'm'], 1],
    like: ['tsx'],
  },
  'experimental decorators with no tsconfig.json, and their metadata': {
    files: {
      'main.ts': `import { T, C } from './t.ts'; ${LEGACY}
        Reflect.metadata = (key: string, value: any) => () => { if (key === 'design:paramtypes') log.push(value.map((each) => each.name)) };
        class A { @note m(t: T, c: C) {} }
        delete Reflect.metadata; export default log;`,
      't.ts': 'export interface T {} export class C {}',
    },
    gives: [
      ['Object', 'C'],
      ['m', 'object'],
    ],
    like: [],
  },
  'a decorator that makes a field an accessor': {
    files: {
      ...esm(),
      ...tsconfig({ experimentalDecorators: true, target: 'es2020' }),
      'main.ts': `import { named } from './d.ts';
        class A { @named a!: string; @named declare b: string; declare c: string; @named static d: string }
        export default [new A().a, new A().b, A.d, Object.keys(new A())];`,
      'd.ts':
        'export function named(target: object, key: string) { Object.defineProperty(target, key, { get: () => key }) }',
    },
    gives: ['a', 'b', 'd', []],
    like: ['tsx'],
  },
  'standard decorators': {
    files: {
      ...esm(),
      'main.ts': "import { named } from './d.ts'; class A { @named m() {} } export default new A().m();",
      'd.ts': 'export const named = (_: unknown, about: ClassMethodDecoratorContext) => () => about.name;',
      ...tsconfig({ target: 'es2022' }),
    },
    gives: 'm',
    like: ['tsx'],
  },
  'fields that are assigned': {
    files: {
      ...esm(),
      ...tsconfig({ useDefineForClassFields: false }),
      'main.ts':
        'class A { no: 1; b = this.a + 1; constructor(readonly a = 1) {} } export default Object.entries(new A());',
    },
    gives: [
      ['a', 1],
      ['b', 2],
    ],
    like: ['tsx'],
  },
  using: {
    files: {
      ...esm(),
      'main.ts':
        'const log = []; { using a = { [Symbol.dispose]: () => log.push(2) }; log.push(1) } export default log;',
    },
    gives: [1, 2],
    like: BOTH,
  },
  'the lines of a stack': {
    files: {
      ...esm(),
      'main.ts':
        "import {\n  E,\n} from './e.ts';\ninterface A {\n}\n/*\n*/\nE;\nexport default /main.ts:(\\d+)/.exec(new Error().stack)?.[1];",
      'e.ts': 'export class E {}',
    },
    gives: '9',
    like: BOTH,
  },
};

const refusal = (main: string, gives: RegExp, files = {}): Sample => ({
  files: { ...esm(), 'main.ts': `\n${main}`, 'a.ts': 'export const a = 1; export type T = 1;', ...files },
  gives,
  like: BOTH,
});

const REFUSED: Record<string, Sample> = {
  'a name that is not exported': refusal(
    "import { b } from './a.ts'; b;",
    /^"\.\/a\.ts" has no export named "b" at main\.ts:2$/,
  ),
  'a default that is not exported': refusal(
    "import b from './a.ts'; b;",
    /has no default export at main\.ts:2$/,
  ),
  'a name that is passed on and not exported': refusal(
    "import { B } from './b.ts'; B;",
    /no export named "B" at b\.ts:1$/,
    { 'b.ts': "export { B } from './a.ts';" },
  ),
  'a type used as a value': refusal(
    "import { T } from './a.ts'; T;",
    /no export named "T", except as a type at main\.ts:2$/,
  ),
  'a name that Node does not export': refusal(
    "import { b } from 'node:fs'; b;",
    /^"node:fs" has no export named "b" at main\.ts:2$/,
  ),
  'a name that a package does not export': refusal(
    "import { b } from 'p'; b;",
    /^"p" has no export named "b".* at main\.ts:2$/,
    { ...installed('node_modules/p', '') },
  ),
  'a name that CommonJS does not export': refusal(
    "import { b } from './b.cjs'; b;",
    /no export named "b" at main\.ts:2$/,
    { 'b.cjs': 'exports.a = 1' },
  ),
  'a name missing between two JavaScript files': refusal(
    "import './b.js';",
    /no export named "c" at b\.js:1$/,
    { 'b.js': "import { c } from './c.js';", 'c.js': 'export {}' },
  ),
  'a file that a package keeps to itself': refusal(
    "import 'p/a.js';",
    /not defined by "exports".* at main\.ts:2$/,
    { 'node_modules/p/package.json': '{"exports":{}}', 'node_modules/p/a.js': '' },
  ),
  'a file that a package lacks': refusal("import 'p/b';", /there is no file .*b at main\.ts:2$/, {
    'node_modules/p/package.json': '{}',
  }),
  'a package that is not built': refusal("import 'p';", /is it built\? at main\.ts:2$/, {
    'node_modules/p/package.json': '{"main":"dist/i.js"}',
  }),
  'an entry that imports lacks': refusal("import '#b';", /"#b" is not defined.* at main\.ts:2$/),
  'a bad regular expression': refusal('/(/;', /^syntax error: .* at main\.ts:2$/),
  'an assignment to an import': refusal("import { a } from './a.ts'; a = a + 1;", /constant|readonly/),
};

export const CORPUS = { ...LINKING, ...RESOLVING, ...COMMONJS, ...SYNTAX, ...REFUSED };
