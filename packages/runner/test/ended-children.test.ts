// A child that has ended must look so to others, although its command is not over.
import { capture, pipeline, start } from '@brood/runner';
import { describe, expect, test } from 'vitest';
import { until } from '../../../test-support/processes.ts';

const outliving = (pid) => `while kill -0 ${pid} 2>/dev/null; do sleep 0.01; done; echo outlived`;

describe('the end of a child is seen', () => {
  test('by a descendant that holds its pipe', async () => {
    expect(await capture(`{ ${outliving('$$')}; } &`, { drainTimeout: Infinity })).toBe('outlived\n');
  });

  test('by a later stage', async () => {
    expect(await capture(pipeline('echo $$', `read pid; ${outliving('$pid')}`))).toBe('outlived\n');
  });

  test('by a descendant that is being stopped', async () => {
    const line = `{ trap '' TERM; echo deaf; ${outliving('$$')}; } & wait`;
    const child = start(line, { capture: true, killGrace: 300_000 });
    await until(() => child.output.stdout);
    expect((await child.stop()).stdout).toBe('deaf\noutlived\n');
  });
});
