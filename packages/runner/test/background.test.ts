import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { capture, FailedError, MemorySink, SpawnError, start } from '@brood/runner';
import { describe, expect, test } from 'vitest';
import { rejection, until } from '../../../test-support/processes.ts';
import { runProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';

test('its streams default to nothing', async () => {
  const program = `import { start } from '@brood/runner'; await start('cat; echo a; echo b >&2').wait();`;
  expect(await runProgram(program)).toMatchObject({ stdout: '', stderr: '', exitCode: 0 });
});

test('shows its output so far, and takes input while it runs', async () => {
  const child = start(['cat'], { stdin: 'pipe', capture: true });
  child.stdin.write('a');
  await until(() => child.output.stdout === 'a');
  expect([child.running, child.result, await child.wait({ timeout: 1 })]).toEqual([
    true,
    undefined,
    undefined,
  ]);
  child.stdin.end('b');
  expect(await child.wait()).toBe(child.result);
  expect([child.running, child.output, child.result.stdout]).toEqual([
    false,
    { stdout: 'ab', stderr: '' },
    'ab',
  ]);
});

test('a failure surfaces from wait(), and is never an unhandled rejection', async () => {
  const [failed, absent] = [start('exit 3'), start(['absent'], { stdout: 'pipe' })];
  await until(() => failed.result && absent.result);
  expect(await rejection(failed.wait())).toBeInstanceOf(FailedError);
  expect(await rejection(absent.wait())).toBeInstanceOf(SpawnError);
  expect(await text(absent.stdout)).toBe('');
});

test('stop() resolves with how it ended', async () => {
  expect(await start(['sleep', 300]).stop()).toMatchObject({ ok: false, signal: 'SIGTERM' });
});

test('a piped stream keeps every byte until long after the end', async () => {
  const child = start('head -c 60000 /dev/zero; echo e >&2', { stdout: 'pipe', stderr: 'pipe' });
  await child.wait();
  await setTimeout(100);
  expect([(await text(child.stdout)).length, await text(child.stderr)]).toEqual([60_000, 'e\n']);
});

test("one child's stream can be another's input", async () => {
  const child = start(['seq', 100_000], { stdout: 'pipe' });
  expect(await capture(['wc', '-l'], { input: child.stdout })).toBe('100000\n');
  await child.wait();
});

describe('redirect', () => {
  test('sends what is unread, and all that follows', async () => {
    const path = scratch();
    const child = start('printf ab; cat', { stdin: 'pipe', stdout: 'pipe' });
    await until(() => child.stdout.readableLength === 2);
    expect(String(child.stdout.read(1))).toBe('a');
    await child.redirect('stdout', { file: path('rest') });
    child.stdin.end('c');
    await child.wait();
    expect(readFileSync(path('rest'), 'utf8')).toBe('bc');
  });

  test('works after the end', async () => {
    const [child, sink] = [start('echo a', { stdout: 'pipe' }), new MemorySink()];
    await child.wait();
    await child.redirect('stdout', sink);
    expect(sink.text()).toBe('a\n');
  });

  test('to a destination that fails is the failure of the command', async () => {
    const child = start(['yes'], { stdout: 'pipe' });
    await child.redirect('stdout', { file: '/dev/full' });
    expect((await rejection(child.wait())).message).toContain('/dev/full');
  });

  test('needs a piped stream', async () => {
    const child = start('true');
    expect(() => child.redirect('stdout', 'ignore')).toThrow("Start it with stdout: 'pipe'");
    await child.wait();
  });
});
