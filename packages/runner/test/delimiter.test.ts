import { MonitoredPipe } from '@brood/pipe';
import { capture, eachLine, lines, OutputLimitError, run } from '@brood/runner';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rejection } from '../../../test-support/processes.ts';

const PRINT = String.raw`printf 'a\r\nb\r\0\0c'`;

test('with a delimiter, CR and LF are data', async () => {
  const [looped, called] = [[], []];
  for await (const line of lines(PRINT, { delimiter: '\0' })) looped.push(line);
  await run(PRINT, { stdout: eachLine((line) => called.push(line), { delimiter: '\0' }) });
  expect([looped, called]).toEqual(Array(2).fill(['a\r\nb\r', '', 'c']));
});

test('as input, the lines get their delimiter back', async () => {
  expect(await capture(['cat'], { input: lines(PRINT, { delimiter: '\0' }) })).toBe('a\r\nb\r\0\0c\0');
});

test('a delimiter of any length is found wherever the chunks end', async () => {
  const text = (minLength, maxLength) =>
    fc.string({ unit: fc.constantFrom(...'aé\r\n'), minLength, maxLength });
  const property = fc.asyncProperty(
    text(0, 30),
    text(1, 3),
    fc.integer({ min: 1, max: 5 }),
    async (whole, delimiter, chunkSize) => {
      const found = [];
      const pipe = new MonitoredPipe(
        eachLine((line) => found.push(line), { delimiter }),
        { chunkSize },
      );
      await pipe.write(whole);
      await pipe.close();
      const expected = whole.split(delimiter);
      expect(found).toEqual(expected.at(-1) === '' ? expected.slice(0, -1) : expected);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a line still has its limit', async () => {
  const found = [];
  const stdout = eachLine((line) => found.push(line), { delimiter: '--', maxLineLength: 3 });
  expect(await rejection(run('printf abc--; yes', { stdout, stderr: 'ignore' }))).toBeInstanceOf(
    OutputLimitError,
  );
  expect(found).toEqual(['abc']);
});

test('an empty delimiter is refused, and so is one that nothing would use', async () => {
  expect(() => eachLine(() => {}, { delimiter: '' })).toThrow('Option delimiter must be a string');
  expect((await rejection(lines('true', { delimiter: 0 }).next())).message).toContain('must be a string');
  expect((await rejection(capture('true', { delimiter: ',' }))).message).toContain('is for lines()');
});
