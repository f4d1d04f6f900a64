import { chmodSync } from 'node:fs';
import { relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { capture, createRunner, pipeline, run, SpawnError } from '@brood/runner';
import { expect, test } from 'vitest';
import { rejection } from '../../../test-support/processes.ts';
import { runProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';

/** Each program prints the folder of the project that has it. */
function projects(...programs) {
  const files = programs.map(([folder, name]) => [
    `${folder}/node_modules/.bin/${name}`,
    `#!/bin/sh\necho ${folder}`,
  ]);
  const path = scratch(Object.fromEntries(files));
  for (const [file] of files) chmodSync(path(file), 0o755);
  return path;
}

test('the nearest program wins, also over PATH, in a shell line and in a pipeline', async () => {
  const path = projects(['top', 'far'], ['top', 'ls'], ['top/app', 'ls']);
  const local = createRunner({ preferLocal: true, cwd: relative('.', path('top/app')) });
  expect(await local.capture(['ls'])).toBe('top/app\n');
  expect(await local.capture(pipeline('far; ls', ['cat']))).toBe('top\ntop/app\n');
  expect(await rejection(local.run(['far'], { preferLocal: false }))).toBeInstanceOf(SpawnError);
});

test('a directory is searched from in place of cwd, and a given PATH comes after it', async () => {
  const path = projects(['top', 'a']);
  const options = { preferLocal: pathToFileURL(path('top')), cwd: '/', env: { PATH: '/mine' } };
  expect(await capture('echo $PATH', options)).toBe(`${path('top/node_modules/.bin')}:/mine\n`);
});

test('a parent that anyone can write to is left out', async () => {
  const path = projects(['top', 'planted'], ['top/app', 'own']);
  chmodSync(path('top'), 0o777);
  expect(await rejection(run(['planted'], { preferLocal: true, cwd: path('top/app') }))).toBeInstanceOf(
    SpawnError,
  );
  expect(await capture(['planted'], { preferLocal: true, cwd: path('top') })).toBe('top\n');
});

test('a name that PATH cannot hold is reported, and a deleted directory does no harm', async () => {
  const path = projects(['a:b', 'tool']);
  const { stdout, stderr } = await runProgram(`import { mkdirSync, rmdirSync } from 'node:fs';
    import { run } from '@brood/runner';
    await run('echo $PATH', { preferLocal: ${JSON.stringify(path('a:b'))}, env: { PATH: '/bin' } });
    mkdirSync('gone'); process.chdir('gone'); rmdirSync('../gone');
    await run(['echo', 'ran'], { preferLocal: true });`);
  expect([stdout, stderr]).toEqual(['/bin\nran\n', expect.stringContaining("PATH cannot contain ':'")]);
});
