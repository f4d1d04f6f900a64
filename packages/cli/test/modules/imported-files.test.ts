import { symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { relative } from 'node:path';
import { expect, test, vi } from 'vitest';
import { scratch } from '../../../../test-support/scratch.ts';
import { Modules } from '../../src/modules/modules.ts';

// The list is not public, so this takes it from the source. The parts exist only once they are built.
vi.mock('../../src/modules/parts.ts', () => {
  const require = createRequire(import.meta.url);
  const fileOfPart = (name) => require.resolve(`../../dist/${name}.cjs`);
  return { fileOfPart, part: (name) => require(fileOfPart(name)) };
});

test('the local files of a tool file are listed without running it, as they are now', async () => {
  const path = scratch({
    'tool.ts': `import './a'; import type { T } from './types.ts'; import 'installed'; import 'linked'; import 'node:fs';
      import './absent.ts'; import '@brood/runner'; throw new Error('ran'); export const later = () => import('./broken.ts');`,
    'a.ts': "import './tool.ts'; export * from './b.cjs';",
    'b.cjs': "require('./c.json')",
    'c.json': '{}',
    'broken.ts': 'const = 1',
    'types.ts': 'export type T = 1',
    'linked/index.js': '',
    'node_modules/installed/index.js': '',
  });
  symlinkSync(path('linked'), path('node_modules/linked'));
  const modules = Modules.of({ env: { XDG_CACHE_HOME: path('cache') }, toolImports: {}, memory: {} });
  const listed = async () =>
    (await modules.importedFiles(path('tool.ts'))).map((file) => relative(path(), file));

  expect(await listed()).toEqual(['a.ts', 'b.cjs', 'broken.ts', 'c.json', 'linked/index.js', 'tool.ts']);
  writeFileSync(path('a.ts'), '');
  expect(await listed()).toEqual(['a.ts', 'broken.ts', 'linked/index.js', 'tool.ts']);
});
