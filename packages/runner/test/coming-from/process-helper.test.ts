import { createRunner } from '@brood/runner';
import { expect, test } from 'vitest';
import { rejection } from '../../../../test-support/processes.ts';
import { runProgram } from '../../../../test-support/program.ts';

// What users of the Ruby gem process_helper do, in Brood's spelling.
const helper = createRunner({ mergeOutput: true });

test('both streams are shown as one, and returned', async () => {
  const program = `import { capture } from '@brood/runner';
    console.log(JSON.stringify(await capture('echo o; echo e >&2', { mergeOutput: true, echo: 'always' })));`;
  expect(await runProgram(program)).toMatchObject({ stdout: 'o\ne\n"o\\ne\\n"\n', stderr: '' });
});

test('expected_exit_status', async () => {
  expect(await helper.capture('ls /absent', { expectedExitCodes: [1, 2] })).toContain('/absent');
  const { message } = await rejection(helper.capture('printf fine', { expectedExitCodes: [1] }));
  expect(message).toMatch(/succeeded, but was expected to fail.*\n {2}fine$/s);
});

test('include_output_in_exception', async () => {
  const messageOf = async (outputInError) =>
    (await rejection(helper.capture('seq 3 3 >&2; false', { outputInError }))).message;
  expect([await messageOf(true), await messageOf(false)].map((message) => message.endsWith('\n  3'))).toEqual(
    [true, false],
  );
});

test('input_lines', async () => {
  expect(await helper.capture('read a; read b; echo $b $a', { input: ['1', '2'] })).toBe('2 1\n');
});
