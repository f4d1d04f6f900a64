import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BROOD, printing, project } from '../support/project.ts';

async function warmed() {
  const { output, home } = project({ '.brood.ts': printing('right') });
  await output('');
  const name = readdirSync(home('.cache/brood')).find((each) => each.startsWith('bytecode-'));
  return { output, entry: home(`.cache/brood/${name}`) };
}

test("the executable's bytecode is accepted, and after a few runs no longer rewritten", async () => {
  const { output, entry } = await warmed();
  for (let run = 0; run < 4; run++) await output('');
  const { mtimeMs } = statSync(entry);
  expect(await output('')).toBe('right');
  expect(statSync(entry).mtimeMs).toBe(mtimeMs);
});

test.each([
  ['cut short', (bytes) => bytes.subarray(0, -1000)],
  ['empty', () => ''],
  [
    'overwritten in the middle',
    (bytes) => bytes.fill(0xff, (bytes.length * 0.3) >>> 0, (bytes.length * 0.5) >>> 0),
  ],
])('bytecode that is %s is not run, and is replaced', async (_, damage) => {
  const { output, entry } = await warmed();
  const damaged = Buffer.from(damage(readFileSync(entry)));
  writeFileSync(entry, damaged);
  expect(await output('')).toBe('right');
  expect(readFileSync(entry).equals(damaged)).toBe(false);
});

test('the bytecode of another release is not run, though its source has the same length', () => {
  const { path, env } = project({});
  for (const name of ['bin', 'dist', 'package.json'])
    cpSync(join(BROOD, '../..', name), path(name), { recursive: true });
  const stderrOfRun = () =>
    spawnSync(process.execPath, [path('bin/brood.cjs'), '--version'], { env, cwd: path(), encoding: 'utf8' })
      .stderr;
  const program = readFileSync(path('dist/program.cjs'), 'utf8');
  const releases = ['first', 'later'].map((word) => {
    writeFileSync(path('dist/program.cjs'), `console.error('${word}');${program}`);
    return stderrOfRun().slice(0, 5);
  });
  expect(releases).toEqual(['first', 'later']);
});
