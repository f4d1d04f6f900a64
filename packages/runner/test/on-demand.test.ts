import { capture } from '@brood/runner';
import { expect, test } from 'vitest';
import { runProgram, writeProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';

const PROGRAM = `import { createRequire } from 'node:module';
  import { capture, mapLines, pipeline, start } from '@brood/runner';
  const loaded = () => Object.keys(createRequire(import.meta.url).cache).flatMap((file) => /brood-(\\w+)-[\\w-]+\\.cjs$/.exec(file)?.[1] ?? []);
  const uses = [
    () => capture(pipeline('printf plain', ['cat'])),
    () => capture('printf local', { preferLocal: true }),
    async () => (await start('echo up', { ready: /up/ }).ready())[0],
    async () => (await start('echo 1 >&3', { ipc: true }).messages.next()).value,
    () => capture(pipeline('printf a', mapLines((line) => line + line, { delimiter: '.' }))),
  ];
  for (const use of uses) console.log(await use(), ...loaded());`;

test('each large feature is loaded by its first use', async () => {
  expect((await runProgram(PROGRAM)).stdout).toBe(
    'plain\nlocal\nup ready\n1 ready ipc\naa. ready ipc transform\n',
  );
});

test('an application that is bundled to one file has them all', async () => {
  const bundle = scratch()('app.mjs');
  const flags = ['--bundle', '--platform=node', '--format=esm', `--outfile=${bundle}`];
  await capture(['esbuild', writeProgram(PROGRAM), ...flags], { preferLocal: import.meta.dirname });
  const output = await capture([process.execPath, bundle], {
    env: { BROOD_ENGINE: null },
    mergeOutput: true,
  });
  expect(output).toBe('plain\nlocal\nup\n1\naa.\n');
});
