import { format, inspect } from 'node:util';
import { secret, spawn, spawnAndWait } from '@brood/core';
import { expect, test } from 'vitest';
import { rejection } from '../../../test-support/processes.ts';
import { outputOf } from './support/output.ts';

const token = secret('hunter2');
const everyView = (value) =>
  [inspect(value, { depth: 9, showHidden: true, getters: true }), JSON.stringify(value), value?.stack].join();

test('the child gets the text', async () => {
  expect(await outputOf(['sh', '-c', 'echo "$0 $TOKEN"', token], { env: { TOKEN: token } })).toBe(
    'hunter2 hunter2\n',
  );
});

test.each([token, secret('')])('every way of printing it shows ***', (value) => {
  expect([`${value}`, inspect(value), format('%s', value), JSON.parse(JSON.stringify(value))]).toEqual(
    Array(4).fill('***'),
  );
  expect(inspect(value, { customInspect: false, showHidden: true, depth: 9 })).not.toContain('hunter2');
});

test('the child and its result mask it, also where the same text was given bare', async () => {
  const child = spawn(['true', token, '--key=hunter2', 'other'], { env: { OTHER: secret('other') } });
  expect(child.command).toBe("true *** '--key=***' ***");
  expect(everyView(await child.wait()) + everyView(child)).not.toContain('hunter2');
});

test('secrets that overlap, or need quoting, leave no part showing', async () => {
  const env = { A: secret('abcd'), B: secret('cdef'), C: secret("it's\n") };
  expect((await spawnAndWait(['true', 'abcdef', "it's\n"], { env })).command).toBe('true *** ***');
});

test.each([
  ['an argument of a missing program', ['no-such-program', token], {}],
  ['the program', [secret('/no/hunter2')], {}],
  ['a missing cwd', ['true', token], { cwd: '/no/hunter2' }],
  ['the name of a file', ['true', token], { stdout: { file: '/no/hunter2' } }],
  ['a bad argument', ['true', secret('hunter2\0')], {}],
  ['the wrong place', ['true'], { cwd: token }],
  ['a nested array', ['true', [token]], {}],
])('an error does not show it as %s', async (_, command, options) => {
  expect(everyView(await rejection(spawnAndWait(command, options)))).not.toContain('hunter2');
});

test('only text can be a secret', () => {
  expect(() => secret(undefined)).toThrow('secret() takes a string, not undefined');
});
