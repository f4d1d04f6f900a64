import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import ordinary from '../../vitest.config.js';

const root = join(import.meta.dirname, '../..');
const ANY_FAR_SIDE = 'packages/runner/test/remote/{commands,streams,stopping}.test.ts';

/** The ordinary tests' settings for `engine`, with others on top. */
function project(name, engine, settings) {
  const { test } = ordinary.test.projects.find((each) => each.test.name === engine);
  return { test: { ...test, root, name, ...settings } };
}

const served = (own) => ({
  include: [ANY_FAR_SIDE, `test/remote/${own}.remote.ts`],
  globalSetup: 'test/remote/servers.ts',
});
const withBashAsSh = ['sh', '-c', 'shift; env -i PATH="$PATH" setsid bash --posix "$@"; exit', 'prefix'];

export default defineConfig({
  root,
  test: {
    maxWorkers: 3,
    projects: [
      project('ssh', 'native', served('ssh')),
      project('ssh-portable', 'portable', served('ssh')),
      // One file at a time, since a test lists all that runs in the container.
      project('container', 'native', {
        ...served('container'),
        fileParallelism: false,
        env: { BROOD_ENGINE: 'native', TMPDIR: join(tmpdir(), `brood-shared-${randomUUID()}`) },
      }),
      project('bash', 'native', { include: [ANY_FAR_SIDE], provide: { farSide: { prefix: withBashAsSh } } }),
    ],
  },
});
