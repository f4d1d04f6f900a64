import fc from 'fast-check';
import { expect, test } from 'vitest';
import { newToken, RecordReader } from '../../src/remote/far/records.ts';

const token = newToken();

function reading() {
  const seen: string[] = [];
  const reader = new RecordReader(token, {
    data: (chunk) => seen.push(String(chunk)),
    record: (words) => seen.push(`<${words}>`),
  });
  return { reader, text: () => seen.join('') };
}

test('records are parted from output, wherever the chunks are cut', () => {
  const piece = fc.constantFrom('x', '\n', token.slice(0, 1), `${token.slice(0, -1)}x`, `${token}a b\n`);
  const property = fc.property(
    fc.array(piece),
    fc.infiniteStream(fc.integer({ min: 1, max: 40 })),
    (pieces, sizes) => {
      const { reader, text } = reading();
      const bytes = Buffer.from(pieces.join(''));
      for (let at = 0, size = 0; at < bytes.length; at += size) {
        size = sizes.next().value as number;
        reader.push(bytes.subarray(at, at + size));
      }
      reader.release();
      expect([text(), reader.isSpoilt]).toEqual([
        pieces.join('').replaceAll(`${token}a b\n`, '<a,b>'),
        false,
      ]);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a record whose start was let go as output is still found, and the fault is known', () => {
  const { reader, text } = reading();
  reader.push(Buffer.from(`x${token.slice(0, 2)}`));
  reader.release();
  reader.push(Buffer.from(`${token.slice(2)}a\ny`));
  expect([text(), reader.isSpoilt]).toEqual([`x${token.slice(0, 2)}<a>y`, true]);
});
