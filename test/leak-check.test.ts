import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { spawnAndWait } from '@brood/core';
import { expect, test } from 'vitest';
import { isAlive } from '../test-support/processes.ts';
import { scratch } from '../test-support/scratch.ts';

const root = join(import.meta.dirname, '..');

test("the repository's configuration fails a test for each kind of leak, and no other test", async () => {
  const path = scratch({
    'vitest.config.mjs': `
      import config from ${JSON.stringify(join(root, 'vitest.config.js'))};
      const { test } = config.test.projects.find(({ test }) => test.name === process.env.BROOD_ENGINE);
      export default { test: { ...test, provide: { leakGrace: 200 }, include: ['test/fixtures/leaky.fixture.ts'] } };`,
  });
  const vitest = [process.execPath, join(root, 'node_modules/vitest/vitest.mjs'), 'run', '--root', root];
  const flags = [
    '--config',
    path('vitest.config.mjs'),
    '--reporter=json',
    '--outputFile',
    path('report.json'),
  ];
  const { exitCode } = await spawnAndWait([...vitest, ...flags], { stdout: 'ignore' });

  const { assertionResults } = JSON.parse(readFileSync(path('report.json'), 'utf8')).testResults[0];
  const verdicts = Object.fromEntries(
    assertionResults.map(({ title, status, failureMessages }) => [title, failureMessages[0] ?? status]),
  );
  expect(verdicts).toEqual({
    'leaves a process': expect.stringMatching(/process \d+: sleep 301/),
    'leaves a daemon': expect.stringMatching(/process \d+: sleep 302/),
    'leaves a descriptor': expect.stringMatching(/descriptor \d+: .*leaky\.fixture\.ts/),
    'leaves a timer': expect.stringMatching(/timer of 303000 ms, set at .*leaky\.fixture\.ts/),
    'leaves a listener': expect.stringContaining("listener for 'SIGUSR2' on process"),
    'times out while it polls': expect.not.stringMatching(/^passed$|Left behind/),
    'cleans up when it has finished': 'passed',
    'ends first': 'passed',
    'ends last': 'passed',
  });
  expect(exitCode).toBe(1);
  expect(isAlive(Number(/process (\d+)/.exec(verdicts['leaves a daemon'])?.[1]))).toBe(false);
});
