import { BOTH, esm, installed, type Sample } from './sample.ts';

const refusal = (main: string, gives: RegExp, files = {}): Sample => ({
  files: { ...esm(), 'main.ts': `\n${main}`, 'a.ts': 'export const a = 1; export type T = 1;', ...files },
  gives,
  like: BOTH,
});

export const REFUSED: Record<string, Sample> = {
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
  'a name that two stars give': refusal(
    "import { a } from './b.ts'; a;",
    /gets "a" from more than one .* at main\.ts:2$/,
    {
      'b.ts': "export * from './a.ts'; export * from './c.ts';",
      'c.ts': 'export const a = 2;',
    },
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
