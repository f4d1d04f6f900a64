import { createReadStream, createWriteStream, readFileSync } from 'node:fs';
import { createRunner, OptionError, pipeline, setDefaults } from '@brood/runner';
import { expect, test } from 'vitest';
import { rejection } from '../../../../test-support/processes.ts';
import { scratch } from '../../../../test-support/scratch.ts';

// What users of the Ruby gem Cheetah do, in Brood's spelling. Its chroot is tested with core's other attributes.
const cheetah = createRunner({ shell: false });

test('arguments are never expanded, and a shell line is refused', async () => {
  expect(await cheetah.capture(['echo', '*', 1])).toBe('* 1\n');
  expect(await rejection(cheetah.run('echo *'))).toBeInstanceOf(OptionError);
});

test('stdin and stdout may be open files', async () => {
  const path = scratch({ program: 'echo ran' });
  const stdout = createWriteStream(path('out'));
  await cheetah.run(['sh'], { input: createReadStream(path('program')), stdout });
  await new Promise((resolve) => stdout.close(resolve));
  expect(readFileSync(path('out'), 'utf8')).toBe('ran\n');
});

test('commands are piped, and judged by the last', async () => {
  expect(
    await cheetah.capture(pipeline(['ls', '-d', '/', '/absent'], ['wc', '-l']), { pipefail: false }),
  ).toBe('1\n');
});

test('a failure has the status and both outputs', async () => {
  const { result } = await rejection(cheetah.capture(['ls', '-d', '/', '/absent']));
  expect(result).toMatchObject({ exitCode: 2, stdout: '/\n', stderr: expect.stringContaining('/absent') });
});

test.each([[[0, 1]], [(code) => code <= 5]])('allowed_exitstatus %o', async (expectedExitCodes) => {
  expect((await cheetah.run(['grep', 'a'], { input: 'b', expectedExitCodes })).exitCode).toBe(1);
});

test('default_options give every command a recorder, until they are reset', async () => {
  const types = [];
  const restore = setDefaults({ recorder: ({ type }) => types.push(type) });
  await cheetah.capture(['cat'], { input: 'a' }).finally(restore);
  await cheetah.run(['true']);
  expect(types).toEqual(['start', 'input', 'output', 'end']);
});
