import { createReadStream } from 'node:fs';
import { createGzip } from 'node:zlib';
import { mapLines, pipeline, run } from '@brood/runner';
import { expectTypeOf, test } from 'vitest';

test('a stage is a command, a stream that goes both ways, or a generator over bytes', () => {
  pipeline(
    'a',
    createGzip(),
    new TransformStream(),
    new TextDecoderStream(),
    async function* (chunks, { signal }) {
      expectTypeOf(chunks).toEqualTypeOf<AsyncIterable<Buffer>>();
      yield String(signal.aborted);
    },
  );
  pipeline(mapLines(async (line) => line || undefined, { delimiter: '\0' }));
  // @ts-expect-error
  pipeline(createReadStream('a'));
  // @ts-expect-error
  pipeline((line: string) => line);
  // @ts-expect-error
  mapLines((line) => line.length);
  // @ts-expect-error
  void run(mapLines(String));
});
