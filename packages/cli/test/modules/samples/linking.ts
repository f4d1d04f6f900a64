import { BOTH, esm, installed, json, type Sample } from './sample.ts';

export const LINKING: Record<string, Sample> = {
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
    like: ['tsx'],
  },
};
