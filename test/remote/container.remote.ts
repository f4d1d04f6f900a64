import { tmpdir } from 'node:os';
import { through } from '@brood/runner/remote';
import { expect, test } from 'vitest';
import { farRunner, side } from '../../packages/runner/test/remote/far-side.ts';
import { rejection, until } from '../../test-support/processes.ts';

const { prefix } = side as { prefix: string[] };

test('a command runs in the container, and no file or process is left there', async () => {
  await using app = through(prefix);
  const files = `find / -xdev -path ${tmpdir()} -prune -o -newer /etc/hosts ! -type d -print`;
  expect(await app.capture(['cat', '/etc/os-release'])).toBe('NAME=BusyBox\n');
  await app[Symbol.asyncDispose]();
  const observer = farRunner();
  expect(await observer.capture(files)).toBe('');
  expect((await observer.capture(['ps', '-o', 'args'])).match(/^sh -s brood-far-guardian$/gm)).toHaveLength(
    2,
  );
});

test("Podman's keys for detaching are passed on, once the prefix has turned them off", async () => {
  const child = farRunner().start(['cat'], { stdin: 'pipe', capture: true, ready: 'up' });
  child.stdin.write('up');
  await child.ready();
  for (const key of ['\x10', '\x11']) {
    child.stdin.write(key);
    await until(() => child.output.stdout.endsWith(key));
  }
  child.stdin.end();
  expect((await child.wait()).stdout).toBe('up\x10\x11');
});

test('Podman closes the streams when the command exits, whoever holds them', async () => {
  const result = await farRunner().runWithCapture('sleep 300 & echo left', { drainTimeout: Infinity });
  expect(result).toMatchObject({ stdout: 'left\n', outputHeld: false });
});

test("a container that is not there is a ConnectionError with Podman's words", async () => {
  await using app = through(prefix.with(-1, 'absent'));
  expect(await rejection(app.capture(['true']))).toMatchObject({
    mayHaveStarted: false,
    message: expect.stringContaining('no such container'),
  });
});

test('a prefix that gives each call a place of its own is refused before the command runs', async () => {
  await using app = through(['unshare', '--map-root-user', '--pid', '--fork', '--mount-proc']);
  expect((await rejection(app.capture(['true']))).message).toContain('do not reach the same processes');
});
