import { accept, flag } from '@brood/cli';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { parsed } from './support/tools.ts';

const read = async (spec, text, options?) => {
  const result = await parsed({ flags: { x: flag('-x VALUE', { accept: spec }) } }, ['-x', text], options);
  return typeof result === 'string' ? result.replace(/^.*? for -x: /, '! ') : result.x;
};

test.each([
  ['integer', '010', 10],
  ['integer', '-3', -3],
  ['number', '1.5e3', 1500],
  ['boolean', 'No', false],
  ['list', 'a,,b', ['a', '', 'b']],
  ['regexp', 'a+', /a+/],
  ['duration', '1h30m', 5_400_000],
  ['duration', '1.1s', 1100],
  ['string', '007', '007'],
])('accept.%s reads %s', async (name, text, expected) => {
  expect(await read(accept[name], text)).toEqual(expected);
});

test.each([
  ...['', ' 1', '1.0', '1e3', '0x10', '1_000', '9007199254740993'].map((text) => ['integer', text]),
  ...['', 'NaN', 'Infinity', '1e999', '1,5'].map((text) => ['number', text]),
  ...['', '1.5', '5x', 's', '-1s'].map((text) => ['duration', text]),
  ['regexp', '('],
  ['path', ''],
])('accept.%s refuses %j', async (name, text) => {
  expect(await read(accept[name], text)).toMatch(/^! /);
});

test.each([
  ['a RegExp', /a|b/gm, 'b', 'b', 'a\nb', 'expected text that matches /a|b/gm.'],
  ['a list', ['staging', 2], '2', 2, 'stagin', 'expected one of staging, 2.\n  Did you mean staging?'],
  ['a function', async (text) => new URL(text).host, 'http://a', 'a', 'a', 'Invalid URL.'],
  ['a range', accept.range(1, 5, accept.integer), '5', 5, '6', 'expected an integer from 1 to 5.'],
  [
    'a pattern',
    accept.pattern(/(\d)x(\d)/, (_, a, b) => a * b),
    '2x3',
    6,
    '2x',
    'expected text that matches',
  ],
  ['zod', z.coerce.number().min(2, 'too few'), '3', 3, '1', 'too few.'],
  ["zod's enum", z.enum(['fast', 'slow']), 'fast', 'fast', 'fats', 'Did you mean fast?'],
  [
    'valibot',
    v.pipe(v.string(), v.email('no address'), v.toUpperCase()),
    'a@b.example',
    'A@B.EXAMPLE',
    'a',
    'no address.',
  ],
  ["valibot's picklist", v.picklist(['fast', 'slow']), 'slow', 'slow', 'slo', 'Did you mean slow?'],
])('%s converts, or refuses with its own reason', async (_, spec, good, value, bad, reason) => {
  expect(await read(spec, good)).toBe(value);
  expect(await read(spec, bad)).toContain(reason);
});

test("a path starts at the run's directory", async () => {
  expect(await read(accept.path, '../b', { cwd: '/usr/lib' })).toBe('/usr/b');
});
