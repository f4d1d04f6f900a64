import { once } from 'node:events';
import { createReadStream, existsSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { Duplex, PassThrough, Transform } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import { createGunzip, createGzip } from 'node:zlib';
import {
  capture,
  captureSync,
  FailedError,
  lines,
  mapLines,
  OptionError,
  OutputLimitError,
  ProcessIOError,
  pipeline,
  run,
  runWithCapture,
  SpawnError,
  secret,
  start,
  TimeoutError,
} from '@brood/runner';
import { fakeCommands } from '@brood/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { killOwn, rejection, until } from '../../../test-support/processes.ts';
import { runProgram, writeProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';
import { sleepersOf } from '../../../test-support/sleepers.ts';

const upper = (chunk) => Buffer.from(String(Buffer.from(chunk)).toUpperCase());
const never = () => new Promise(() => {});
const endings = ({ stages }) => stages.map(({ exitCode, signal }) => signal ?? exitCode);

/** Each makes a stage that gives `change(chunk)` for each chunk, and ends if that is undefined. */
const KINDS = {
  generator: (change) =>
    async function* (chunks) {
      for await (const chunk of chunks) {
        const changed = await change(chunk);
        if (!changed) return;
        yield changed;
      }
    },
  node: (change) =>
    new Transform({
      transform(chunk, _encoding, done) {
        (async () => change(chunk))().then(
          (changed) => (changed ? done(null, changed) : this.push(null)),
          done,
        );
      },
    }),
  web: (change) =>
    new TransformStream({
      async transform(chunk, controller) {
        const changed = await change(chunk);
        if (changed) controller.enqueue(changed);
        else controller.terminate();
      },
    }),
};

/** Each puts a stage in a pipeline whose input is the output of `line`. */
const PLACES = {
  first: (line, stage) => [pipeline(stage, ['cat']), { input: lines(line) }],
  middle: (line, stage) => [pipeline(line, stage, ['cat']), {}],
  last: (line, stage) => [pipeline(line, stage), {}],
  alone: (line, stage) => [pipeline(stage), { input: lines(line) }],
};

const EVERY = Object.keys(KINDS).flatMap((kind) => Object.keys(PLACES).map((place) => [kind, place]));

describe.each(EVERY)('a %s stage, %s', (kind, place) => {
  const through = (line, change, more = {}) => {
    const [command, options] = PLACES[place](line, KINDS[kind](change));
    return runWithCapture(command, { ...options, ...more }).finally(() => options.input?.return());
  };

  test('passes every byte', async () => {
    expect((await through('yes a | head -n 3000', upper)).stdout).toBe('A\n'.repeat(3000));
  });

  test('ends its writer by ending', async () => {
    let chunks = 0;
    const { stdout } = await through('exec yes', () => (chunks++ === 0 ? 'one' : undefined));
    expect(stdout).toBe('one');
  });

  test('stops the rest by throwing', async () => {
    const { sleep, pids } = sleepersOf();
    const cause = new Error('bad chunk');
    const error = await rejection(
      through(`echo a; ${sleep}`, () => Promise.reject(cause), { throwOnError: false }),
    );
    expect([error.constructor, error.cause, pids()]).toEqual([ProcessIOError, cause, []]);
    expect(error.message).toMatch(
      /^Command failed, because stage [12] of its pipeline, <\w+>, threw: bad chunk/,
    );
  });
});

test("zlib's errno is not taken for the system's", async () => {
  const asStage = await rejection(capture(pipeline(['seq', 9], createGunzip())));
  expect(asStage.message).toContain('threw: incorrect header check');
  const asDestination = await rejection(run(['seq', 9], { stdout: createGunzip() }));
  expect(asDestination.message).toContain('incorrect header check');
});

describe.concurrent.each(Object.keys(KINDS))('a %s stage', (kind) => {
  test('is ended, with its writer, by a reader that leaves', async ({ expect }) => {
    const result = await runWithCapture(pipeline(['yes'], KINDS[kind](upper), ['head', '-n', 1]));
    expect([result.stdout, result.stderr, endings(result)]).toEqual(['Y\n', '', ['SIGPIPE', 'SIGPIPE', 0]]);
  });

  test('that is stuck cannot outlast a timeout', async ({ expect }) => {
    const error = await rejection(capture(pipeline(['echo'], KINDS[kind](never)), { timeout: 200 }));
    expect([error.constructor, endings(error.result)[1]]).toEqual([TimeoutError, 'SIGTERM']);
  });
});

test('stages of all kinds mix, nest, and each has a result', async () => {
  const mark = mapLines(async (line) => (line === '2' ? undefined : `<${line}>`));
  const command = pipeline(
    ['seq', 3],
    pipeline(mark, createGzip()),
    ['cat'],
    ['cat'],
    new DecompressionStream('gzip'),
  );
  const result = await runWithCapture(command);
  expect([result.stdout, endings(result), result.pid]).toEqual([
    '<1>\n<3>\n',
    [0, 0, 0, 0, 0, 0],
    result.stages[4].pid,
  ]);
  expect([result.command, String(command)]).toEqual(
    Array(2).fill('seq 3 | <mapLines> | <Gzip> | cat | cat | <DecompressionStream>'),
  );
});

test('commands that are neighbours are still joined directly', async () => {
  const path = scratch();
  const child = start(
    pipeline(mapLines(String), 'head -c 5000000 /dev/zero', 'wc -c; touch done', mapLines(String)),
    { cwd: path(), capture: true },
  );
  // No JavaScript can run meanwhile.
  while (!existsSync(path('done')));
  expect((await child.wait()).stdout).toBe('5000000\n');
});

test('a stream gets what its neighbour gave, and anything else only bytes', async () => {
  const words = new TransformStream({
    transform: (chunk, controller) => controller.enqueue({ word: chunk.trim() }),
  });
  const json = new Transform({
    objectMode: true,
    transform: (row, _, done) => done(null, JSON.stringify(row)),
  });
  expect(await capture(pipeline(['echo', 'é'], new TextDecoderStream(), words, json))).toBe('{"word":"é"}');
  const error = await rejection(
    capture(
      pipeline(
        ['echo'],
        KINDS.generator(() => 5),
        mapLines(String),
      ),
    ),
  );
  expect(error.message).toMatch(/stage 2 of .* must be text or bytes, not 5/);
});

test('a failure of a command is counted among all the stages', async () => {
  const failed = await rejection(capture(pipeline(mapLines(String), 'cat; exit 3', mapLines(String))));
  expect([failed.constructor, failed.message]).toEqual([
    FailedError,
    expect.stringContaining('code 3 in stage 2 of 3'),
  ]);
  const gzip = createGzip();
  const absent = await rejection(capture(pipeline(['yes'], gzip, ['absent'], mapLines(String))));
  expect([absent.constructor, gzip.destroyed]).toEqual([SpawnError, true]);
});

test('a command does not see the end of an input that a failure cut off', async () => {
  const path = scratch();
  async function* broken() {
    yield 'half\n';
    await until(() => run(['test', '-e', path('started')]).then(Boolean, () => false));
    throw new Error('broken');
  }
  const line = 'trap "" TERM; touch started; cat; echo whole';
  const { result } = await rejection(capture(pipeline(broken, line), { cwd: path(), killGrace: 300 }));
  expect([result.stdout.includes('whole'), endings(result)]).toEqual([false, [1, 'SIGKILL']]);
});

test('a generator has cleaned up before the call settles, and one that is always ready starves no timer', async () => {
  const seen = [];
  async function* endless(_chunks, { signal }) {
    try {
      for (;;) yield 'a\n';
    } finally {
      await setImmediate();
      seen.push(signal.aborted);
    }
  }
  for await (const _ of lines(pipeline(endless))) break;
  await capture(pipeline(endless, ['head', '-n', 1]));
  expect(
    await rejection(
      capture(
        pipeline(
          endless,
          mapLines(() => undefined),
        ),
        { timeout: 100 },
      ),
    ),
  ).toBeInstanceOf(TimeoutError);
  expect(seen).toEqual([true, true, true]);
});

test('a generator may use the memory of a chunk again', async () => {
  async function* reusing() {
    const chunk = Buffer.alloc(200_000);
    for (const letter of 'abc') yield chunk.fill(letter);
  }
  const expected = [...'abc'].map((letter) => letter.repeat(200_000)).join('');
  for (const next of [[], [['cat']], [new PassThrough({ highWaterMark: 1e6 })]])
    expect((await capture(pipeline(reusing, ...next))) === expected).toBe(true);
});

test('what a command prints while it is stopped still passes, and a stage that chokes on it is no error', async () => {
  const line = 'trap "printf bye; exit" TERM; echo up; while :; do sleep 0.01; done';
  const child = start(
    pipeline(
      line,
      mapLines((each) => `<${each}>`),
    ),
    { ready: '<up>', capture: true },
  );
  await child.ready();
  expect((await child.stop()).stdout).toBe('<up>\n<bye>\n');
  const cut = start(pipeline('echo a | gzip | head -c 12; echo up >&2; sleep 300', createGunzip()), {
    ready: 'up',
  });
  await cut.ready();
  expect((await cut.stop()).signal).toBe('SIGTERM');
});

test('a descendant that holds the pipe to a last stage gets drainTimeout', async () => {
  const { stdout, outputHeld } = await runWithCapture(pipeline('sleep 300 & printf $!', mapLines(String)), {
    drainTimeout: 50,
  });
  await killOwn(Number(stdout));
  expect([stdout.at(-1), outputHeld]).toEqual(['\n', true]);
});

test('a writer waits for a reader that takes nothing, and then all arrives', async () => {
  const { stdout, stderr } = await runProgram(`import { PassThrough } from 'node:stream';
    import { setTimeout } from 'node:timers/promises';
    import { pipeline, start } from '@brood/runner';
    let passed = 0;
    async function* count(chunks) { for await (const chunk of chunks) { passed += chunk.length; yield chunk; } }
    const command = pipeline('head -c 40000000 /dev/zero', count, new PassThrough(), new TransformStream());
    const child = start(command, { stdout: 'pipe' });
    while (passed === 0) await setTimeout(10);
    await setTimeout(200);
    const early = passed;
    let total = 0;
    for await (const chunk of child.stdout) total += chunk.length;
    await child.wait();
    console.log(early < 3e6, total);`);
  expect(stdout + stderr).toBe('true 40000000\n');
});

describe('the streams of the call', () => {
  const shout = () => KINDS.generator(upper);

  test('reach a first and a last stage', async () => {
    const path = scratch({ in: 'file\n' });
    await run(pipeline(shout(), 'cat; echo e >&2', shout()), {
      stdin: { file: path('in') },
      stdout: { file: path('out') },
      stderr: { file: path('err') },
    });
    expect([readFileSync(path('out'), 'utf8'), readFileSync(path('err'), 'utf8')]).toEqual(['FILE\n', 'e\n']);
    expect(await capture(pipeline(shout(), ['cat']), { input: createReadStream(path('in')) })).toBe('FILE\n');
    expect((await runWithCapture(pipeline('echo a', shout()), { stdout: 'merge' })).stderr).toBe('A\n');
    const child = start(pipeline(shout()), { stdin: 'pipe', stdout: 'pipe' });
    child.stdin.end('piped');
    expect([child.running, await text(child.stdout), (await child.wait()).ok, child.running]).toEqual([
      true,
      'PIPED',
      true,
      false,
    ]);
  });

  test('are ours under run, and our input is read only by a stage that asks for it', async () => {
    const program = `import { mapLines, pipeline, run } from '@brood/runner';
      await run(pipeline(async function* () { yield 'own\\n'; }, 'cat; echo e >&2', mapLines((line) => line + '!')));
      for (const _ of [1, 2]) await run(pipeline(mapLines((line) => line + '?'), ['cat']));`;
    const { stdout, stderr } = await runWithCapture([process.execPath, writeProgram(program)], {
      input: 'typed',
    });
    expect([stdout, stderr]).toEqual(['own!\ntyped?\n', 'e\n']);
  });

  test('end the stages when they fail', async () => {
    const stdout = () => Promise.reject(new Error('full'));
    const error = await rejection(run(pipeline(['yes'], shout()), { stdout, stderr: 'ignore' }));
    expect(error.message).toContain('its stdout could not be written');
  });
});

describe("a caller's stream", () => {
  test('may be a socket, which is closed', async () => {
    const server = createServer({ allowHalfOpen: true }, async (socket) => socket.pipe(socket));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close());
    const socket = connect(server.address().port, '127.0.0.1');
    expect([await capture(pipeline(['seq', 2], socket, ['cat'])), socket.closed]).toEqual(['1\n2\n', true]);
  });

  test('may fail at any time without ending this process', async () => {
    const { stdout, stderr } = await runProgram(`import { PassThrough, Transform } from 'node:stream';
      import { setImmediate } from 'node:timers/promises';
      import { capture, pipeline } from '@brood/runner';
      for (let turns = -2; turns < 12; turns++) {
        const stream = new PassThrough();
        const command = pipeline(['sleep', 300], stream, ['sleep', 300]);
        if (turns < 0) stream.destroy(new Error('broke'));
        if (turns < -1) await setImmediate();
        const failed = capture(command).catch((error) => console.log(error.name, error.cause.message));
        for (let turn = 0; turn < turns; turn++) await setImmediate();
        stream.destroy(new Error('broke'));
        await failed;
      }
      const late = new Transform({ destroy: (_, done) => setTimeout(done, 20, new Error('late')) });
      await capture(pipeline(late, ['absent'])).catch((error) => console.log(error.name));
      const refused = new PassThrough();
      try { pipeline(refused, 5); } catch { refused.destroy(new Error('unheard')); }`);
    expect(stdout + stderr).toBe(
      `${'OptionError broke\n'.repeat(2)}${'ProcessIOError broke\n'.repeat(12)}SpawnError\n`,
    );
  });

  test('that is destroyed without an error has not reached its end', async () => {
    const stream = new Transform({ transform: () => stream.destroy() });
    expect(await rejection(capture(pipeline('echo; sleep 300', stream)))).toBeInstanceOf(ProcessIOError);
  });

  test('that only looks like one stops the rest', async () => {
    const sham = { readable: { getReader: () => null }, writable: { getWriter: () => null } };
    expect(await rejection(capture(pipeline(['sleep', 300], sham)))).toBeInstanceOf(ProcessIOError);
  });

  test('serves once, while a function serves again', async () => {
    const [single, reusable] = [
      pipeline(['echo'], Duplex.from(KINDS.generator(upper))),
      pipeline(['echo'], mapLines(String)),
    ];
    expect(await Promise.all([single, reusable, reusable].map((each) => capture(each)))).toEqual([
      '\n',
      '\n',
      '\n',
    ]);
    expect((await rejection(capture(single))).message).toContain(
      'Stage 2 of the pipeline is a stream that has been used',
    );
  });
});

describe('mapLines', () => {
  test('ends each line, with its delimiter if it has one', async () => {
    const quote = (options) => mapLines(JSON.stringify, options);
    expect(await capture(pipeline(quote()), { input: 'a\r\n\nb' })).toBe('"a"\n""\n"b"\n');
    expect(await capture(pipeline(quote({ delimiter: '\0' })), { input: 'a\r\n\0b' })).toBe(
      '"a\\r\\n"\0"b"\0',
    );
  });

  test("reads and writes in the call's encoding", async () => {
    const path = scratch();
    const command = pipeline(
      String.raw`printf 'caf\351\n'`,
      mapLines((line) => line.toUpperCase()),
    );
    await run(command, { encoding: 'latin1', stdout: { file: path('out') } });
    expect(readFileSync(path('out'), 'latin1')).toBe('CAFÉ\n');
  });

  test('holds no line back for a slow one, and is not called again once it has been ended', async () => {
    const seen = [];
    let release = () => {};
    const slow = new Promise((resolve) => {
      release = resolve;
    });
    const map = async (line) => (seen.push(line) === 2 ? slow : line);
    const child = start(pipeline(['seq', 5], mapLines(map), ['head', '-n', 1]), { capture: true });
    const { stdout } = await child.wait();
    release('late');
    await setImmediate();
    expect([stdout, seen]).toEqual(['1\n', ['1', '2']]);
  });

  test('gives the lines before one that fails, and masks secrets in the error', async () => {
    const check = mapLines((line) => (line === 'hunter2' ? JSON.parse(line) : line));
    const error = await rejection(capture(pipeline(['printf', 'a\n%s\n', secret('hunter2')], check)));
    expect([error.result.stdout, error.message + error.cause.message]).toEqual([
      'a\n',
      expect.not.stringContaining('hunter2'),
    ]);
  });

  test('refuses a line that is too long, and an answer that is not text', async () => {
    const long = pipeline(['echo', 'abcd'], mapLines(String, { maxLineLength: 3 }));
    expect(await rejection(capture(long))).toBeInstanceOf(OutputLimitError);
    expect((await rejection(capture(pipeline(['echo'], mapLines(Number))))).message).toContain(
      'a string or undefined, not 0',
    );
  });
});

test('under fakes the JavaScript runs for real, between fake commands and real ones', async () => {
  using fake = fakeCommands();
  fake.on('list', { stdout: 'a\nb\n' });
  fake.on('count', ({ input }) => ({ stdout: `${input.length} ${input}` }));
  fake.passThrough('tac');
  const command = pipeline(
    ['list'],
    KINDS.node(upper),
    ['tac'],
    mapLines((line) => line + line),
    ['count'],
    KINDS.web(upper),
  );
  expect([await capture(command), fake.calls.length]).toEqual(['6 BB\nAA\n', 3]);
});

test('what cannot work is refused', async () => {
  expect(() => pipeline(['a'], (line) => line)).toThrow('use mapLines(fn) (stage 2 of the pipeline)');
  expect(() => pipeline(new ReadableStream())).toThrow('both readable and writable');
  expect(() => mapLines(String, { delimiter: '' })).toThrow(OptionError);
  const command = pipeline(['true'], mapLines(String));
  expect(() => start(command, { cleanup: false })).toThrow('cannot outlive');
  expect(() => start(command, { stdout: 'close' })).toThrow('has no descriptor');
  expect(() => captureSync(command)).toThrow('Stage 2 of the pipeline is JavaScript');
});
