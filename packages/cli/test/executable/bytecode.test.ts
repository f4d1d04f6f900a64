import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BROOD, printing, project } from '../support/project.ts';

function entryIn(home) {
  const name = readdirSync(home('.cache/brood')).find((each) => each.startsWith('bytecode-'));
  return home(`.cache/brood/${name}`);
}

async function warmed() {
  const { output, home } = project({ '.brood.ts': printing('right') });
  await output('');
  return { output, entry: entryIn(home) };
}

test("the executable's bytecode is accepted, and after a few runs no longer rewritten", async () => {
  const { output, entry } = await warmed();
  for (let run = 0; run < 4; run++) await output('');
  const { mtimeMs } = statSync(entry);
  expect(await output('')).toBe('right');
  expect(statSync(entry).mtimeMs).toBe(mtimeMs);
});

test('a run in which V8 drops unused bytecode does not take it from the cache', () => {
  const { path, home, env } = project({
    '.brood.js': `import { tool } from '@brood/cli';
      export default tool({ run: ({ env }) => void (env.COLLECT && globalThis.gc()) });`,
  });
  const sizeAfterRun = (extra) => {
    const command = ['--expose-gc', '--stress-flush-code', BROOD];
    expect(spawnSync(process.execPath, command, { env: { ...env, ...extra }, cwd: path() }).status).toBe(0);
    return statSync(entryIn(home)).size;
  };
  sizeAfterRun();
  const before = sizeAfterRun();
  expect(sizeAfterRun({ COLLECT: 'yes' })).toBeGreaterThanOrEqual(before);
});

test('a long run keeps the bytecode of its start while it is still running', async () => {
  const { output } = project({
    '.brood.js': `import { readdirSync } from 'node:fs';
      import { setTimeout } from 'node:timers/promises';
      import { tool } from '@brood/cli';
      export default tool({ async run({ env, print }) {
        const kept = () => readdirSync(env.HOME + '/.cache/brood').some((name) => name.startsWith('bytecode-'));
        for (let left = 500; left > 0 && !kept(); left--) await setTimeout(20);
        print(kept() ? 'kept' : 'not kept');
      } });`,
  });
  expect(await output('')).toBe('kept');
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
