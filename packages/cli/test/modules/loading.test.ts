import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { runProgram } from '../../../../test-support/program.ts';
import { printing, project, toolFile } from '../support/project.ts';

/** A tool that has to be linked: it imports a cycle, and more of it while it runs. */
const LINKED = {
  '.brood.ts': toolFile("print(a(), (await import('./c.ts')).same(a))", '', "import { a } from './a.ts';"),
  'a.ts': "import { b } from './b.ts'; export const a = () => b();",
  'b.ts': "import './a.ts'; export const b = (): string => 'right';",
  'c.ts': "import { a } from './a.ts'; export const same = (other: unknown) => a === other;",
};

describe('the cache', () => {
  test('is not trusted with a module that was damaged', async () => {
    const { output, home } = project(LINKED);
    await output('');
    for (const name of readdirSync(home('.cache/brood/modules'))) {
      const file = home(`.cache/brood/modules/${name}`);
      if (name.endsWith('.mjs')) writeFileSync(file, readFileSync(file, 'utf8').replace('right', 'wrong'));
    }
    expect(await output('')).toBe('right true');
  });

  test('gives way to a temporary directory, which is removed, and that to memory', async () => {
    const { output, home } = project(LINKED);
    writeFileSync(home('.cache'), '');
    expect(await output('', { env: { TMPDIR: home() } })).toBe('right true');
    expect(readdirSync(home())).toEqual(['.cache']);
    expect(await output('', { env: { TMPDIR: home('.cache') } })).toBe('right true');
  });

  test('in memory serves require too, where Node has hooks for that', async () => {
    const load = "'registerHooks' in module.constructor ? require('./a.ts') : await import('./a.ts')";
    const { output, home } = project({ ...LINKED, '.brood.ts': toolFile(`print((${load}).a())`) });
    writeFileSync(home('.cache'), '');
    expect(await output('', { env: { TMPDIR: home('.cache') } })).toBe('right');
  });

  test('can be deleted by the tool that is running', async () => {
    const run =
      "rmSync(process.env.HOME + '/.cache', { recursive: true }); print((await import('./c.ts')).same(a))";
    const top = "import { rmSync } from 'node:fs'; import { a } from './a.ts';";
    expect(await project({ ...LINKED, '.brood.ts': toolFile(run, '', top) }).output('')).toBe('true');
  });

  test('never hides a change in what an import means', async () => {
    const { output, path } = project({
      '.brood.ts': toolFile(
        'print(a, b, Object.keys(new C()))',
        '',
        "import a from './a'; import b from '@/b'; class C { f: 1 }",
      ),
      'a/index.ts': 'export default 1',
      'old/b.ts': 'export default 1',
      'new/b.ts': 'export default 2',
      'tsconfig.json': '{"compilerOptions":{"paths":{"@/*":["./old/*"]}}}',
    });
    expect(await output('')).toBe("1 1 [ 'f' ]");
    writeFileSync(path('a.ts'), 'export default 2');
    writeFileSync(
      path('tsconfig.json'),
      '{"compilerOptions":{"target":"es2020","paths":{"@/*":["./new/*"]}}}',
    );
    expect(await output('')).toBe('2 2 []');
  });
});

test('a tool file that another imports is one module, whichever loads first', async () => {
  const { output } = project({
    '.brood/a.ts': toolFile('', "desc: 'a', run() {}", "console.log('loaded');"),
    '.brood/b.ts': toolFile(
      "print(a.desc, (await import('./a.ts')).default === a)",
      '',
      "import a from './a.ts';",
    ),
  });
  for (const line of ['do -q a , b', 'do -q b , a']) expect(await output(line)).toBe('loaded\na true');
});

test('a file that imports only Brood and Node is as strict as any module', async () => {
  const top =
    "import path, { sep } from 'node:path'; const self = this; let fault; try { sep = sep } catch (error) { fault = error.name }";
  const { output, brood } = project({
    '.brood/a.ts': toolFile(
      'print(self, fault, path.sep === sep, basename(import.meta.url))',
      '',
      `${top}; import { basename } from 'path';`,
    ),
    '.brood/b.ts': toolFile('print(absent)', '', "import { absent } from 'node:path';"),
  });
  expect(await output('a')).toBe('undefined TypeError true a.ts');
  expect((await brood('b')).stderr).toMatch(/"node:path" has no export named "absent"\n.*b\.ts:2/);
});

test.each([
  ['require and module.exports', 'a.js', "const { tool } = require('@brood/cli'); module.exports ="],
  ['import and module.exports', 'a.ts', "import { tool } from '@brood/cli'; module.exports ="],
  ['await and exports.default', 'a.mjs', "const { tool } = await import('@brood/cli'); exports.default ="],
])('a tool file may use %s', async (_, name, start) => {
  const { output } = project({
    [`.brood/${name}`]: `${start} tool({ run: ({ print }) => print('right') });`,
  });
  expect(await output('a')).toBe('right');
});

test('a top-level await that can never finish fails its own file, and no other', async () => {
  const stuck = printing('never').replace('export', 'await new Promise(() => {}); export');
  const { brood } = project({
    '.brood/a.ts': stuck,
    '.brood/b.ts': stuck,
    '.brood/c.ts': printing('', "desc: 'Sound'"),
  });
  expect(await brood('--tools')).toMatchObject({ exitCode: 0, stdout: expect.stringContaining('Sound') });
  expect(await brood('a')).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/top-level await.*\n.*a\.ts/),
  });
});

test('a function that is a default export is called by a listing only if it may make a tool', async () => {
  const { brood, output, path } = project({
    '.brood/.preload.ts': "import { tool } from '@brood/cli'; globalThis.tool = tool;",
    '.brood/script.ts':
      "import { writeFileSync } from 'node:fs'; export default () => writeFileSync('called', '');",
    '.brood/late.ts':
      "import { tool } from '@brood/cli'; export default () => tool({ desc: 'Made late', run() {} });",
    '.brood/made.ts': "import { make } from './.lib/make.ts'; export default () => make();",
    '.brood/.lib/make.ts': printing('right', "desc: 'By a helper'").replace(
      'export default',
      'export const make = () =>',
    ),
    '.brood/packaged.ts':
      "import { make } from 'p'; export default function () { return make(tool); }; const { tool } = globalThis;",
    '.brood/void.ts':
      "import '@brood/cli'; import { writeFileSync } from 'node:fs'; export default () => { writeFileSync('called', ''); };",
    'node_modules/p/package.json': '{"name":"p","peerDependencies":{"@brood/cli":"*"}}',
    'node_modules/p/index.js': "exports.make = (tool) => tool({ desc: 'By a package', run() {} });",
  });
  expect(await output('--tools')).toMatch(
    /late +Made late\n +made +By a helper\n +packaged +By a package\n +script\n +void$/m,
  );
  expect((await brood('misspelt')).exitCode).toBe(2);
  expect(await brood('void --help')).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/returns no tool.*tool\(\{ run \}\).*\n.*void\.ts/),
  });
  expect(existsSync(path('called'))).toBe(false);
  expect(await output('made')).toBe('right');
});

test('each Cli of a process has its own modules, and sees an edit', async () => {
  const { path, env } = project({
    'tool.ts': toolFile(
      'print(name, word)',
      '',
      "import { name } from 'given'; import { word } from './word.mjs';",
    ),
    'word.mjs': "export const word = 'old';",
  });
  const source = `import { writeFileSync } from 'node:fs'; import { Cli } from '@brood/cli';
    for (const name of ['first', 'second']) {
      await new Cli({ name, toolImports: { given: { name } } }).addPath(${JSON.stringify(path('tool.ts'))}).run([]);
      writeFileSync(${JSON.stringify(path('word.mjs'))}, "export const word = 'new';");
    }`;
  expect((await runProgram(source, { env })).stdout).toBe('first old\nsecond new\n');
});
