import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { watch } from '../test-support/program.ts';
import { scratch } from '../test-support/scratch.ts';

function example(file: string, ...args: string[]) {
  const path = join(import.meta.dirname, '../examples', file);
  return watch(spawn(process.execPath, [path, ...args], { stdio: ['ignore', 'pipe', 'pipe'] })).ended;
}

test('the tour captures, stops a tree and shows a failure', async () => {
  const { stdout, stderr, exitCode } = await example('tour.js');
  expect({ stderr, exitCode }).toEqual({ stderr: '', exitCode: 0 });
  expect(stdout).toMatch(/captured: ('Linux .*?'),\s+inTheFile: \1/);
  expect(stdout).toContain('Command timed out after 500 ms');
  expect(stdout).toContain("{ endedBy: 'SIGKILL', outputHeld: false }");
  expect(stdout).toContain(
    "FailedError: Command failed with exit code 1\n$ cat 'no such; file.txt'\nstderr:",
  );
});

test('greet greets, and refuses a value out of range', async () => {
  expect((await example('greet.js', 'Ada', '-sn2', '--language=fr')).stdout).toBe(
    'BONJOUR, ADA!\n'.repeat(2),
  );
  expect(await example('greet.js', '-n11')).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('1 to 10'),
  });
});

test('parcel packs and lists, with the flag of its own middleware', async () => {
  const path = scratch({ 'in/a.txt': 'a', 'in/b.md': 'b' });
  const pack = ['parcel/main.js', 'pack', path('in'), '-o', path('out.tgz')] as const;
  expect(await example(...pack, '--timed')).toMatchObject({
    exitCode: 0,
    stderr: expect.stringMatching(/Took \d+ ms/),
  });
  expect(await example(...pack)).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('Replace') });
  expect((await example('parcel/main.js', 'ls', path('out.tgz'), '--match', 'txt$')).stdout).toBe(
    './a.txt\n',
  );
});
