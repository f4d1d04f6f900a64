import {
  closeSync,
  createWriteStream,
  openSync,
  readFileSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { PassThrough, Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { setImmediate } from 'node:timers/promises';
import { spawnAndWait } from '@brood/core';
import { eachLine, MemorySink, MonitoredPipe, OutputLimitError } from '@brood/pipe';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { runProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';

async function send(command, destination, options?) {
  const pipe = new MonitoredPipe(destination, options);
  await spawnAndWait(command, { stdout: pipe });
  await pipe.close();
  return pipe;
}

async function write(chunks, destination) {
  const pipe = new MonitoredPipe(destination);
  for (const chunk of chunks) if (pipe.state === 'open') await pipe.write(chunk);
  await pipe.close();
  return pipe;
}

test("'stdout', 'stderr' and 'ignore' are ours, and stay open", async () => {
  const program = `import { MonitoredPipe } from '@brood/pipe';
    const pipe = new MonitoredPipe(['stdout', 'stderr', 'ignore']);
    await pipe.write('a'); await pipe.close(); console.log('b');`;
  expect(await runProgram(program)).toMatchObject({ stdout: 'ab\n', stderr: 'a' });
});

test('a file is emptied, appended to, or created with a mode', async () => {
  const path = scratch({ emptied: 'old text', appended: 'old ' });
  const files = [{ file: path('emptied') }, { file: path('appended'), append: true }];
  await send('printf new', [...files, { file: path('private'), mode: 0o600 }]);
  expect(files.map(({ file }) => readFileSync(file, 'utf8'))).toEqual(['new', 'old new']);
  expect(statSync(path('private')).mode & 0o777).toBe(0o600);
});

test("the caller's descriptor, FileHandle and stream are written and left open", async () => {
  const path = scratch();
  const [fd, handle, stream] = [
    openSync(path('a'), 'w'),
    await open(path('b'), 'w'),
    createWriteStream(path('c')),
  ];
  await send('printf 1', [fd, handle, stream]);
  writeSync(fd, '2');
  closeSync(fd);
  await handle.write('2');
  await handle.close();
  await finished(stream.end('2'));
  expect(['a', 'b', 'c'].map((name) => readFileSync(path(name), 'utf8'))).toEqual(['12', '12', '12']);
});

test('a web stream is written, and unlocked afterwards', async () => {
  const sink = new MemorySink();
  const stream = new WritableStream({ write: (chunk) => sink.write(chunk) });
  await Promise.all([send('printf a', stream), send('printf a', stream)]);
  expect([sink.text(), stream.locked]).toEqual(['aa', false]);
});

test('a stream that fails or is destroyed is the error, and nothing is uncaught', async () => {
  const failing = new Writable({ write: (_chunk, _encoding, done) => done(new Error('refused')) });
  expect((await send('echo a', failing)).error).toMatchObject({ message: 'refused' });
  const unread = new PassThrough({ highWaterMark: 1 }).once('readable', () => unread.destroy());
  expect(String((await send('exec yes 2>&-', unread)).error)).toContain('closed before the output had ended');
});

test('the other branches of a tee keep what was read before one failed', async () => {
  const sink = new MemorySink();
  const pipe = await send('printf abc', [{ file: '/dev/full' }, sink]);
  expect([pipe.error.code, sink.text()]).toEqual(['ENOSPC', 'abc']);
});

test('a MemorySink does not change the bytes that it has given out', () => {
  const sink = new MemorySink();
  sink.write('é');
  const { bytes } = sink;
  sink.write(new Uint8Array(3_000_000));
  expect([String(bytes), sink.bytes.length, sink.text('latin1').slice(0, 2)]).toEqual(['é', 3_000_002, 'Ã©']);
});

test.each([
  ['out.log', 'For a file, pass { file: path }'],
  [Buffer.alloc(1), 'The destination must be'],
  [[{ file: 'a', apend: true }], "Did you mean 'append'?"],
  [999, 'descriptor 999, which is not open'],
  [new PassThrough().end(), 'a stream that has ended'],
])('%o is refused', (destination, message) => {
  expect(() => new MonitoredPipe(destination)).toThrow(message);
});

test('any bytes, in any chunking, through any tree of tees, arrive whole', async () => {
  const path = scratch();
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('memory', 'slow', 'keeper', 'file', 'stream', 'web'),
      fc.array(tie('tree'), { maxLength: 3 }),
      fc.record({ inner: tie('tree'), chunkSize: fc.integer({ min: 500, max: 9000 }) }),
    ),
  }));
  const chunk = fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 50 }), fc.nat(30_000));
  const property = fc.asyncProperty(tree, fc.array(chunk, { maxLength: 5 }), async (shape, patterns) => {
    const chunks = patterns.map(([pattern, size]) => Buffer.alloc(size, pattern));
    const [leaves, pipes] = [[], []];
    const build = (node) => {
      if (Array.isArray(node)) return node.map(build);
      if (node.inner)
        return pipes[pipes.push(new MonitoredPipe(build(node.inner), { chunkSize: node.chunkSize })) - 1];
      const [file, kept, sink] = [path(`leaf${leaves.length}`), [], new MemorySink()];
      leaves.push(() => (node === 'file' ? readFileSync(file) : Buffer.concat([sink.bytes, ...kept])));
      const slow = (bytes) => setImmediate().then(() => kept.push(bytes));
      if (node === 'stream')
        return new Writable({ write: (bytes, _, done) => void slow(bytes).then(() => done()) });
      if (node === 'web') return new WritableStream({ write: async (bytes) => void (await slow(bytes)) });
      return { memory: sink, slow, keeper: { write: (bytes) => kept.push(bytes) }, file: { file } }[node];
    };
    const files = chunks.map((bytes, index) => {
      writeFileSync(path(`chunk${index}`), bytes);
      return path(`chunk${index}`);
    });
    expect((await send(['cat', '/dev/null', ...files], build(shape))).error).toBeUndefined();
    for (const pipe of pipes.reverse()) await pipe.close();
    for (const leaf of leaves) expect(leaf().equals(Buffer.concat(chunks))).toBe(true);
  });
  await fc.assert(property, { seed: 3, numRuns: 120 });
});

describe('eachLine', () => {
  test('gives the same lines however the bytes are cut', async () => {
    const line = fc.string({ unit: fc.constantFrom('a', 'é', '漢', '\u{1F600}', ' '), maxLength: 5 });
    const lines = fc.array(fc.tuple(line, fc.constantFrom('\n', '\r\n')));
    const property = fc.asyncProperty(
      lines,
      line,
      fc.integer({ min: 1, max: 9 }),
      async (ended, last, size) => {
        const bytes = Buffer.from(ended.flat().join('') + last);
        const chunks = Array.from({ length: bytes.length }, (_, at) =>
          bytes.subarray(at * size, (at + 1) * size),
        );
        const seen = [];
        await write(
          chunks,
          eachLine((each) => seen.push(each)),
        );
        expect(seen).toEqual([...ended.map(([text]) => text), ...(last ? [last] : [])]);
      },
    );
    await fc.assert(property, { seed: 4 });
  });

  test('waits for each call before the next', async () => {
    const events = [];
    const slow = async (line) =>
      events.push(`${line} begins`) && events.push(await setImmediate(`${line} ends`));
    await send('printf "a\\nb"', eachLine(slow));
    expect(events).toEqual(['a begins', 'a ends', 'b begins', 'b ends']);
  });

  test('delivers the lines before one that is too long', async () => {
    const seen = [];
    const pipe = await write(
      ['abc\r', '\nabcd\nz\n'],
      eachLine((line) => seen.push(line), { maxLineLength: 3 }),
    );
    expect([seen, pipe.error]).toEqual([['abc'], expect.any(OutputLimitError)]);
  });
});
