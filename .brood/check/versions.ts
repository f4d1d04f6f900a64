import { deepEqual } from 'node:assert/strict';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { exec, tool } from '@brood/cli';
import { writeFiles } from '../../test-support/files.ts';
import { inRepository, manifestOf, PACKAGES, scratchFolder } from '../.lib/places.ts';

const WORKSPACE = [
  'package.json',
  'pnpm-workspace.yaml',
  '.changeset/config.json',
  ...PACKAGES.map((name) => `packages/${name}/package.json`),
];

const RELEASES = [
  ['core', 'patch'],
  ['cli', 'minor'],
  ['pipe', 'patch'],
] as const;

export default tool({
  desc: 'Check that a changeset for one package leaves the others alone',
  mixins: [exec({ exitOnError: true }), scratchFolder()],
  async run({ exec, scratch, print }) {
    for (const [name, bump] of RELEASES) {
      const cwd = writeFiles(join(scratch, name), {
        ...Object.fromEntries(WORKSPACE.map((file) => [file, readFileSync(inRepository(file), 'utf8')])),
        '.changeset/trial.md': `---\n'@brood/${name}': ${bump}\n---\n\nA trial.\n`,
      });
      symlinkSync(inRepository('node_modules'), join(cwd, 'node_modules'));
      await exec.capture(['git', 'init', '--quiet'], { cwd });
      await exec.capture(['changeset', 'version'], { cwd });
      deepEqual(
        PACKAGES.filter((each) => manifestOf(each, cwd).version !== manifestOf(each).version),
        [name],
      );
      print(`A ${bump} release of ${name} changes no other version.`);
    }
  },
});
