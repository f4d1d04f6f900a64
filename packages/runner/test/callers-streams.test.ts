// No stream that is given to Brood can end the process, and each is left as its owner would want it.
import { once } from 'node:events';
import { createReadStream, createWriteStream, readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { PassThrough, Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { MemorySink, MonitoredPipe } from '@brood/pipe';
import { capture, createRunner, lines, run, start } from '@brood/runner';
import { describe, expect, test } from 'vitest';
import { isAlive, rejection } from '../../../test-support/processes.ts';
import { scratch } from '../../../test-support/scratch.ts';

const SILENT = ['sleep', 300];
const sink = () => new Writable({ write: (_chunk, _encoding, done) => done() });

describe('a destination', () => {
  test.each([
    ['alone', (stream) => stream],
    ['in a tee', (stream) => ['ignore', [stream]]],
    ['behind a MonitoredPipe', (stream) => new MonitoredPipe(stream)],
    ['behind a web stream', (stream) => Writable.toWeb(stream)],
  ])('that fails before the first byte stops the command, %s', async (_, wrap) => {
    const [stream, cause] = [sink(), new Error('early')];
    const running = rejection(run(SILENT, { stderr: wrap(stream) }));
    stream.destroy(cause);
    expect(await running).toMatchObject({ code: 'BROOD_IO', cause });
  });

  test('that is a web stream and has failed fails every command', async () => {
    const cause = new Error('before');
    const stdout = new WritableStream({ start: (controller) => controller.error(cause) });
    for (const command of [SILENT, ['true']])
      expect(await rejection(run(command, { stdout }))).toMatchObject({ code: 'BROOD_IO', cause });
  });

  test('that was given by redirect() and fails stops a silent command', async () => {
    const child = start(SILENT, { stdout: 'pipe' });
    await child.redirect('stdout', createWriteStream('/no/such/log'));
    expect((await rejection(child.wait())).message).toMatch(/the file \/no\/such\/log.*ENOENT/);
  });

  test('that is a MonitoredPipe given by redirect() closes only after the command', async () => {
    const memory = new MemorySink();
    const pipe = new MonitoredPipe(memory);
    const child = start(['cat'], { stdin: 'pipe', stdout: 'pipe' });
    await child.redirect('stdout', pipe);
    const closing = pipe.close();
    child.stdin.end('late');
    await Promise.all([closing, child.wait()]);
    expect(memory.text()).toBe('late');
  });

  test.each([[['true']], [SILENT]])('that cannot be opened fails %j', async (command) => {
    const error = await rejection(run(command, { stdout: createWriteStream('/no/such/log') }));
    expect(error).toMatchObject({ code: 'BROOD_IO', cause: { code: 'ENOENT' } });
  });

  test.each([
    ['the start', ['no-such-program'], {}, 'BROOD_SPAWN'],
    ['an option', ['true'], { timeout: -1 }, 'BROOD_OPTION'],
    ['an abort', ['true'], { signal: AbortSignal.abort() }, 'BROOD_ABORTED'],
  ])('may fail after %s has failed the call', async (_, command, options, code) => {
    const [stdout, input] = [createWriteStream('/no/such/log'), createReadStream('/no/such/input')];
    const closed = [stdout, input].map((stream) => new Promise((resolve) => stream.on('close', resolve)));
    expect((await rejection(run(command, { ...options, stdout, input }))).code).toBe(code);
    await Promise.all(closed);
  });

  test('in defaults may fail between calls, and the next call says so', async () => {
    const [stream, cause] = [sink(), new Error('between')];
    const runner = createRunner({ stdout: stream });
    await runner.run(['echo']);
    await new Promise((resolve) => stream.on('close', resolve).destroy(cause));
    expect((await rejection(runner.run(['echo']))).message).toMatch(/stdout is a stream that.*between/);
  });

  test("is the caller's again once the call has settled", async () => {
    const stream = sink();
    await Promise.all(Array.from({ length: 12 }, () => run(['echo'], { stdout: stream })));
    expect([stream.eventNames(), stream.writable]).toEqual([[], true]);
  });

  test.each([function* () {}, async function* () {}])(
    'that is a generator function is refused',
    async (stdout) => {
      expect(await rejection(run(['echo'], { stdout }))).toMatchObject({
        code: 'BROOD_OPTION',
        message: expect.stringMatching(/generator.*eachLine/s),
      });
    },
  );
});

describe('an input stream', () => {
  test.each([
    ['another command', (input) => capture(['cat'], { input })],
    ['a pipe', (input) => text(input.pipe(new PassThrough()))],
    [
      'a listener',
      async (input) => {
        const chunks = [];
        await once(
          input.on('data', (chunk) => chunks.push(chunk)),
          'end',
        );
        return chunks.join('');
      },
    ],
  ])('goes on flowing for %s when one command has ended', async (_, read) => {
    const input = new PassThrough();
    const [first, all] = [capture(['head', '-c1'], { input }), read(input)];
    input.write('a');
    expect(await first).toBe('a');
    input.end('bcd');
    expect(await all).toBe('abcd');
  });

  test('of a file is closed when the child leaves early, and any other stays open', async () => {
    const [file, other] = [createReadStream(scratch({ big: Buffer.alloc(2e6) })('big')), new PassThrough()];
    other.write('a');
    for (const input of [file, other]) await capture(['head', '-c1'], { input });
    expect([file.closed, other.destroyed]).toEqual([true, false]);
  });

  test('is untouched by a failed start, so that another command can have it', async () => {
    const input = createReadStream(scratch({ note: 'whole' })('note'));
    expect((await rejection(capture(['no-such-program'], { input }))).code).toBe('BROOD_SPAWN');
    expect(await capture(['cat'], { input })).toBe('whole');
  });

  test('that cannot be opened fails the command', async () => {
    const error = await rejection(capture(SILENT, { input: createReadStream('/no/such/input') }));
    expect(error).toMatchObject({ code: 'BROOD_IO', cause: { code: 'ENOENT' } });
  });
});

describe('input', () => {
  const makers = {
    'a Node stream': () => {
      const input = new PassThrough();
      input.write(Buffer.alloc(4e6));
      return [input, (cause) => input.destroy(cause)];
    },
    'a web stream': () => {
      const controllers = [];
      const input = new ReadableStream({ start: (controller) => controllers.push(controller) });
      controllers[0].enqueue(Buffer.alloc(4e6));
      return [input, (cause) => controllers[0].error(cause)];
    },
  };
  for (const [kind, make] of Object.entries(makers)) {
    test.each(['head -c1 >/dev/null', 'exec <&-'])(`from ${kind} may fail after %s`, async (first) => {
      const [[input, fail], cause] = [make(), new Error('cut off')];
      const running = run(`${first}; echo; exec sleep 300`, { input, stdout: () => void fail(cause) });
      expect(await rejection(running)).toMatchObject({ code: 'BROOD_IO', cause });
    });
  }

  test('from readline is its lines', async () => {
    const file = await open(scratch({ list: 'a\r\nb' })('list'));
    expect(await capture(['cat'], { input: file.readLines() })).toBe('a\nb\n');
    await file.close();
  });

  test('from lines() is gone when the call settles', async () => {
    const input = lines(`trap '' TERM; echo $$; exec sleep 300`, { killGrace: 100 });
    expect(isAlive(Number(await capture(['head', '-n1'], { input })))).toBe(false);
  });

  test('is not emptied as output, when it is an extra descriptor or has a Buffer for a path', async () => {
    const file = scratch({ data: 'whole' })('data');
    const [handle, input] = [await open(file), createReadStream(Buffer.from(file))];
    for (const options of [{ input }, { fds: { 3: handle.fd } }]) {
      const error = await rejection(run(['true'], { ...options, stdout: { file } }));
      expect(error.message).toMatch(/both input and output/);
    }
    await Promise.all([handle.close(), once(input.destroy(), 'close')]);
    expect(readFileSync(file, 'utf8')).toBe('whole');
  });
});

describe('lines() hands out no backlog', () => {
  test.each([1e6, 50])('after an abort, of %d lines', async (count) => {
    const controller = new AbortController();
    const seen = [];
    const reading = async () => {
      for await (const line of lines(['seq', count], { signal: controller.signal })) {
        if (seen.push(line) === 3) controller.abort();
      }
    };
    expect((await rejection(reading())).code).toBe('BROOD_ABORTED');
    expect(seen).toEqual(['1', '2', '3']);
  });

  test('after another of its destinations has failed', async () => {
    const stderr = sink();
    let count = 0;
    const reading = async () => {
      for await (const _ of lines(['seq', 1e6], { stderr })) {
        if (++count === 3) await once(stderr.destroy(new Error('full')), 'error');
      }
    };
    expect((await rejection(reading())).code).toBe('BROOD_IO');
    expect(count).toBe(3);
  });
});
