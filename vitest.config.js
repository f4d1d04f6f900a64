import { defaultExclude, defineConfig } from 'vitest/config';

// No test leaves this machine, and reading extra certificates would double the time that each Node takes to start.
Reflect.deleteProperty(process.env, 'NODE_EXTRA_CA_CERTS');

/** The choice of engine does not bear on these: they run no command through it, or make that choice themselves. */
const ENGINE_FREE = [
  'packages/cli/test/modules/**',
  'packages/cli/test/executable/bytecode.test.ts',
  'packages/core/test/{guardian-script,no-proc}.test.ts',
  'test/{build,floors}.test.ts',
];

/** All other tests run once on each engine, against the built packages. */
const onEngine = (name) => ({
  test: {
    name,
    env: { BROOD_ENGINE: name },
    include: ['packages/*/test/**/*.test.ts', 'test/**/*.test.ts'],
    exclude: [...defaultExclude, ...(name === 'portable' ? ENGINE_FREE : [])],
    setupFiles: ['test-support/leak-check.ts'],
    // Node loads the built files itself, as it does for users.
    server: { deps: { external: [/\/packages\/[^/]+\/dist\//] } },
    // Only a hang should reach these.
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});

export default defineConfig({
  test: {
    maxWorkers: 4,
    projects: [
      onEngine('native'),
      onEngine('portable'),
      {
        test: {
          name: 'types',
          include: [],
          typecheck: {
            enabled: true,
            include: ['packages/*/test/**/*.test-d.ts'],
            tsconfig: 'tsconfig.type-tests.json',
          },
        },
      },
    ],
  },
});
