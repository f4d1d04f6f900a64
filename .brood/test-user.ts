import { join } from 'node:path';
import { exec, tool } from '@brood/cli';
import { inRepository, scratchFolder } from './.lib/places.ts';
import { DAEMONS, needPrograms } from './.lib/system-packages.ts';

const NOBODY = 65534;

/** Filters for the tests of trees and cleanup. */
const TREE_TESTS = ['cleanup', 'daemons', 'guardian-script', 'no-proc', 'stopping', 'timeout'].map(
  (name) => `packages/core/test/${name}`,
);

export default tool({
  desc: 'Run the tests of trees and cleanup, and stop real programs, as an ordinary user',
  longDesc: 'Arguments go to vitest in place of those tests: `test-user .` runs them all.',
  parsing: false,
  mixins: [exec({ exitOnError: true }), scratchFolder()],
  async run({ exec, args, scratch }) {
    await needPrograms(DAEMONS);
    const isRoot = process.getuid?.() === 0;
    // Root's own folders may be closed to others, so that user gets a copy.
    const cwd = isRoot ? join(scratch, 'brood') : inRepository();
    if (isRoot) {
      await exec.run(['cp', '-a', inRepository(), cwd]);
      await exec.run(['chown', '-R', `${NOBODY}:${NOBODY}`, scratch]);
    }
    const user = isRoot ? { uid: NOBODY, gid: NOBODY } : {};
    // These name root's shell, and npm's cache and settings.
    const ofRoot = Object.keys(process.env).filter((name) => isRoot && /^(SHELL$|npm_)/.test(name));
    const own = { ...Object.fromEntries(ofRoot.map((name) => [name, undefined])), HOME: scratch };
    const node = (words: readonly string[], env = {}): Promise<unknown> =>
      exec.run([process.execPath, ...words], { ...user, cwd, env: { ...own, ...env } });

    await node(['node_modules/vitest/vitest.mjs', 'run', ...(args.length > 0 ? args : TREE_TESTS)]);
    for (const BROOD_ENGINE of args.length > 0 ? [] : ['native', 'portable'])
      await node(['entry/brood.cjs', 'stress', 'programs', '--short'], { BROOD_ENGINE });
  },
});
