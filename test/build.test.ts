import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runProgram } from '../test-support/program.ts';
import { scratch } from '../test-support/scratch.ts';

const ROOT = join(import.meta.dirname, '..');

/** Builds a copy of core, with `files` added to it. */
function buildCore(env: object, files = {}) {
  const path = scratch(files);
  for (const name of ['src', 'native', 'package.json', 'tsconfig.json', '../../tsconfig.base.json']) {
    cpSync(join(ROOT, 'packages/core', name), path(`packages/core/${name}`), { recursive: true });
  }
  symlinkSync(join(ROOT, 'node_modules'), path('node_modules'));
  const options = { cwd: path('packages/core'), env: { ...process.env, ...env }, encoding: 'utf8' } as const;
  const { status, stderr } = spawnSync(process.execPath, [join(ROOT, 'scripts/build/package.js')], options);
  return { status, stderr, entry: path('packages/core/dist/index.js') };
}

test('with no C compiler the build succeeds, and engineInfo() says why the engine is portable', async () => {
  const { status, stderr, entry } = buildCore({ CC: 'no-such-compiler' });
  expect([status, stderr]).toEqual([0, expect.stringContaining('Brood will use the portable engine')]);
  const source = `import { engineInfo, spawnAndWait } from '${entry}';
    await spawnAndWait(['echo', ...Object.values(engineInfo())]);`;
  expect((await runProgram(source, { env: { ...process.env, BROOD_ENGINE: '' } })).stdout).toBe(
    'portable the addon was not built: no working C compiler was found (tried no-such-compiler)\n',
  );
});

test("a compiler's warning fails the build", () => {
  const { status, stderr } = buildCore({}, { 'packages/core/native/slip.c': 'void slip(int unused) {}' });
  expect([status, stderr]).toEqual([1, expect.stringContaining('unused-parameter')]);
});

test('with an addon that cannot be built, core is packed with a warning, and is not published', () => {
  const path = scratch();
  for (const name of ['native', 'dist', 'package.json'])
    cpSync(join(ROOT, 'packages/core', name), path(`packages/core/${name}`), { recursive: true });
  symlinkSync(join(ROOT, 'scripts'), path('scripts'));
  const env = { ...process.env, CC_LINUX_ARM64: 'no-such-compiler', CC_WIN32_X64: 'no-such-compiler' };
  const npm = (...args: string[]) =>
    spawnSync('npm', [...args, '--offline'], { cwd: path('packages/core'), env, encoding: 'utf8' });
  const tarballs = () => readdirSync(path('packages/core')).filter((name) => name.endsWith('.tgz'));

  expect(npm('publish', '--dry-run')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/A release needs every addon.*\n {2}linux-arm64: .*no-such-compiler/),
  });
  expect(npm('pack')).toMatchObject({ status: 0, stderr: expect.stringContaining('Not for publishing') });
  expect(tarballs()).toHaveLength(1);
});
