import { deepEqual, ok } from 'node:assert/strict';
import { mock } from 'node:test';
import { start } from '@brood/runner';
import { until } from '../../test-support/processes.ts';
import { sleepersOf } from '../../test-support/sleepers.ts';
import { load } from '../.lib/stress.ts';

export default load('Stop 500 trees at once, with few readings of the process table', 500, async (count) => {
  const { sleep, pids } = sleepersOf();
  const children = Array.from({ length: count }, () => start(`(setsid ${sleep} &); ${sleep} & wait`));
  await until(() => pids().length === 2 * count);

  const opened = mock.method(process.getBuiltinModule('node:fs'), 'openSync');
  await Promise.all(children.map((child) => child.stop()));
  // Each reading looks at every process once, init among them.
  const readings = opened.mock.calls.filter((call) => call.arguments[0] === '/proc/1/stat').length;
  mock.reset();

  const found = `${count} trees, ${readings} readings`;
  deepEqual(pids(), []);
  ok(readings > 0 && readings < Math.max(25, count / 10), found);
  return found;
});
