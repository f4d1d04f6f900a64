// Bun and Deno run the conformance suite. This is what it cannot reach, since it gives Deno every permission.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

test('a runtime that refuses /proc gets one warning, and its commands still stop', async () => {
  const program = `
    const fs = process.getBuiltinModule('node:fs'), { openSync } = fs;
    fs.openSync = (file, ...rest) => {
      if (String(file).startsWith('/proc')) throw Object.assign(new Error('refused'), { name: 'NotCapable' });
      return openSync(file, ...rest);
    };
    const { spawnAndWait } = await import('@brood/core');
    for (const timeout of [1, 2]) console.log((await spawnAndWait(['sleep', '300'], { timeout })).timedOut);`;
  const args = ['--input-type=module', '-e', program];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { cwd: import.meta.dirname });
  expect(stdout).toBe('true\ntrue\n');
  expect(stderr.match(/BroodWarning: .*--allow-all/g)).toHaveLength(1);
});
