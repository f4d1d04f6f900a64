import { deepEqual, equal } from 'node:assert/strict';
import { createGzip } from 'node:zlib';
import { capture, lines, mapLines, ProcessIOError, pipeline } from '@brood/runner';
import { rejection } from '../support/rejection.js';

const COPY = 'process.stdin.pipe(process.stdout)';
const ENDLESS = `process.stdout.on('error', () => process.exit());
  const more = () => process.stdout.write('y\\n'.repeat(1000), () => setTimeout(more));
  more();`;

export default {
  async 'a generator, a Node stream and a web stream pass every byte'({ script }) {
    const mark = mapLines(async (line) => (line === 'b' ? undefined : `<${line}>`));
    const command = pipeline(mark, script(COPY), createGzip(), script(COPY), new DecompressionStream('gzip'));
    equal(await capture(command, { input: 'a\nb\né\n'.repeat(5000) }), '<a>\n<é>\n'.repeat(5000));
  },

  async 'a stage that leaves early ends its writer'({ script }) {
    async function* first(chunks) {
      for await (const chunk of chunks) return yield chunk.subarray(0, 1);
    }
    equal(await capture(pipeline(script(ENDLESS), new TransformStream(), first)), 'y');
  },

  async 'a stage that throws stops the rest'({ script }) {
    const cause = new Error('bad line');
    const error = await rejection(ProcessIOError, () =>
      capture(
        pipeline(
          script(ENDLESS),
          mapLines(() => Promise.reject(cause)),
          script(COPY),
        ),
      ),
    );
    equal(error.cause, cause);
  },

  async 'with a delimiter, CR and LF are data'({ script }) {
    const [found, delimiter] = [[], '\0'];
    const command = pipeline(
      script(COPY),
      mapLines((line) => `${line}\r`, { delimiter }),
    );
    for await (const line of lines(command, { input: 'a\n\0b', delimiter })) found.push(line);
    deepEqual(found, ['a\n\r', 'b\r']);
  },
};
