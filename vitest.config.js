import { defineConfig } from 'vitest/config';

/** Every test runs once on each engine, against the built packages. */
const onEngine = (name) => ({
  test: {
    name,
    env: { BROOD_ENGINE: name },
    include: ['packages/*/test/**/*.test.ts', 'test/**/*.test.ts'],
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
    maxWorkers: 3,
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
