import { execFileSync } from 'node:child_process';
import { rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch } from '../../../../test-support/scratch.ts';
import { printing, project, toolFile } from '../support/project.ts';

function repository() {
  const path = scratch({ '.brood/hi.ts': printing('one'), 'extra/x.ts': printing('extra') });
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
  const git = (...args) =>
    execFileSync('git', [...identity, ...args], { cwd: path(), encoding: 'utf8' }).trim();
  const commit = (text) => {
    writeFileSync(path('.brood/hi.ts'), printing(text));
    git('add', '-A');
    git('commit', '-qm', text);
    return git('rev-parse', 'HEAD');
  };
  git('init', '-qb', 'main');
  return { path, git, commit, first: commit('one') };
}

const loading = (mounts: Record<string, object>) =>
  project({
    '.brood.ts': toolFile(
      '',
      `tools: { ${Object.entries(mounts).map(([name, given]) => `${name}: loadGit(${JSON.stringify(given)})`)} }`,
    ),
  });

test('a branch, a tag, a commit id or a path is fetched once, and then works offline', async () => {
  const { path, git, commit, first } = repository();
  git('tag', 'v1');
  commit('two');
  const remote = `file://${path()}`;
  const { output } = loading({
    head: { remote },
    tag: { remote, commit: 'v1' },
    id: { remote, commit: first },
    file: { remote, path: 'extra/x.ts' },
  });
  const all = () => Promise.all(['head hi', 'tag hi', 'id hi', 'file'].map((line) => output(line)));
  expect(await all()).toEqual(['two', 'one', 'one', 'extra']);
  rmSync(path('.git'), { recursive: true });
  expect(await all()).toEqual(['two', 'one', 'one', 'extra']);
});

test('update fetches again, and falls back on the cache with a warning', async () => {
  const { path, commit } = repository();
  const { output, brood } = loading({
    kept: { remote: path(), update: 1e9 },
    fresh: { remote: path(), update: true },
  });
  await output('kept hi');
  commit('two');
  expect([await output('kept hi'), await output('fresh hi')]).toEqual(['one', 'two']);
  rmSync(path('.git'), { recursive: true });
  expect(await brood('fresh hi')).toMatchObject({
    stdout: 'two\n',
    stderr: expect.stringContaining('Using the copy in the cache'),
  });
});

test('several processes can fetch at once, and git-cache lists and removes the result', async () => {
  const { path, first } = repository();
  const { output } = loading({ a: { remote: path() } });
  expect(await Promise.all([1, 2, 3, 4].map(() => output('a hi')))).toEqual(['one', 'one', 'one', 'one']);
  const list = async () => JSON.parse(await output('system git-cache list --json'));
  expect(await list()).toMatchObject([{ remote: path(), commit: 'HEAD', id: first }]);
  await output(['system', 'git-cache', 'remove', path()]);
  expect(await list()).toEqual([]);
});

test.each([
  [{ remote: '--upload-pack=touch hit' }, 'is not a remote'],
  [{ commit: '--all' }, 'is not a branch, tag or commit'],
  [{ commit: 'absent' }, 'cannot fetch'],
  [{ path: '../a' }, 'leaves the repository'],
  [{ path: 'outside' }, 'leaves git'],
])('%j is refused', async (given, message) => {
  const { path, commit } = repository();
  symlinkSync(scratch({ 'x.ts': printing('escaped') })(), path('outside'));
  commit('link');
  const result = await loading({ a: { remote: path(), ...given } }).brood('a x');
  expect(result).toMatchObject({ exitCode: 1, stdout: '', stderr: expect.stringContaining(message) });
});
