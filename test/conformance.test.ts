// The suite itself runs in `npm start -- platforms`. These are the rules by which it judges.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runCases } from '../conformance/support/run-cases.js';

const passes = () => {};
const fails = () => Promise.reject(new Error('no'));
const asks = ({ differs }) => expect(differs('odd')).toBe(true);

test.each([
  ['a case that passes', true, { a: passes }, {}],
  ['a case that fails', false, { a: passes, b: fails }, {}],
  ['no case', false, {}, {}],
  ['a failure that an entry lists', true, { a: fails }, { odd: { on: ['bun'], fails: ['a'] } }],
  [
    'a failure that is listed for another platform',
    false,
    { a: fails },
    { odd: { on: ['deno'], fails: ['a'] } },
  ],
  ['a listed case that passes', false, { a: passes }, { odd: { on: ['bun'], fails: ['a'] } }],
  ['a listed case that does not exist', false, { a: passes }, { odd: { on: ['bun'], fails: ['b'] } }],
  ['an entry that a case asks for', true, { a: asks }, { odd: { on: ['bun'] } }],
  ['an entry that no case asks for', false, { a: passes }, { odd: { on: ['bun'] } }],
  ['a question about no entry', false, { a: ({ differs }) => differs('odd') }, {}],
])('a run with %s passes: %s', async (_, verdict, cases, differences) => {
  expect(await runCases({ cases, differences, platform: 'bun', only: '', print() {} })).toBe(verdict);
});

test('no case asks which platform it is on', () => {
  const folder = new URL('../conformance/cases/', import.meta.url);
  const asking = readdirSync(folder).filter((file) =>
    /process\.(?:platform|arch|versions)|\b(?:Bun|Deno)\.\w/.test(
      readFileSync(new URL(file, folder), 'utf8'),
    ),
  );
  expect(asking).toEqual([]);
});
