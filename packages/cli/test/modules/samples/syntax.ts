import { BOTH, esm, installed, json, type Sample, tsconfig } from './sample.ts';

const LEGACY = `const log: unknown[] = [];
  const note = (_: object, key: string, third?: unknown) => { log.push([key, typeof third]) };`;

export const SYNTAX: Record<string, Sample> = {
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
    like: ['tsx'],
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
