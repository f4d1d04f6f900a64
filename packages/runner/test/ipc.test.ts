import { text } from 'node:stream/consumers';
import {
  FailedError,
  OutputLimitError,
  ProcessIOError,
  pipeline,
  run,
  SerializationError,
  sh,
  start,
} from '@brood/runner';
import { fakeCommands } from '@brood/testing';
import { expect, test } from 'vitest';
import { isAlive, rejection } from '../../../test-support/processes.ts';
import { runProgram } from '../../../test-support/program.ts';

const node = (code) => [process.execPath, '-e', code];
const ECHO = node('process.on("message", (message) => process.send(message))');

async function all(messages) {
  const found = [];
  for await (const message of messages) found.push(message);
  return found;
}

test.each([
  [true, [null, 0, 'a\nb é', { a: [1] }, 'x'.repeat(1e6)]],
  [
    'advanced',
    [
      null,
      [1n],
      new Map([[new Date(0), Buffer.from('a')]]),
      new Float64Array(1e5).fill(0.5),
      new RangeError('no'),
    ],
  ],
])('with ipc: %s, messages go both ways in order, and a disconnect ends the child', async (ipc, sent) => {
  const child = start(ECHO, { ipc });
  await Promise.all(sent.map(child.send));
  const received = await Promise.all(sent.map(() => child.messages.next()));
  expect(received.map(({ value }) => value)).toEqual(sent);
  child.disconnect();
  expect([await all(child.messages), (await child.wait()).exitCode]).toEqual([[], 0]);
  expect((await rejection(child.send(1))).message).toContain('it has ended or disconnected');
});

test('a message is copied when it is sent, and a loop that is left loses none', async () => {
  await using child = start(ECHO, { ipc: true });
  const message = { count: 0 };
  await Promise.all([1, 2].map(() => child.send(Object.assign(message, { count: message.count + 1 }))));
  const seen = [];
  for (const _ of [1, 2]) {
    for await (const each of child.messages) if (seen.push(each)) break;
  }
  expect(seen).toEqual([{ count: 1 }, { count: 2 }]);
});

test('messages wait until they are read, after a child that failed too, and through a shell', async () => {
  const code = 'for (let i = 0; i < 20000; i++) process.send(i); process.exitCode = 3';
  const child = start(sh`echo mine >&3; ${node(code)}; exit $?`, { ipc: true, fds: { 3: 'pipe' } });
  expect(await rejection(child.wait())).toBeInstanceOf(FailedError);
  expect(await all(child.messages)).toEqual([...Array(20000).keys()]);
  expect([Object.keys(child.fds), await text(child.fds[3])]).toEqual([['3'], 'mine\n']);
});

test('sending to a child that has just gone rejects, and loses nothing that it sent', async () => {
  const child = start(node('process.send("last")'), { ipc: true });
  // Without a turn of the event loop, so that nothing has been read. Its last thread may close the channel later.
  while (isAlive(child.pid));
  const sendUntilRefused = async () => {
    for (;;) await child.send('late');
  };
  expect(await rejection(sendUntilRefused())).toBeInstanceOf(ProcessIOError);
  expect(await all(child.messages)).toEqual(['last']);
});

test('send waits for a child that does not read, and rejects when that ends', async () => {
  const child = start(['sleep', 300], { ipc: true });
  const outcomes = ['x'.repeat(5e6), 'behind'].map((message) =>
    child.send(message).then(
      () => 'sent',
      ({ name }) => name,
    ),
  );
  expect(await Promise.race([...outcomes, child.wait({ timeout: 100 })])).toBeUndefined();
  await child.stop();
  expect(await Promise.all(outcomes)).toEqual(['ProcessIOError', 'ProcessIOError']);
});

test('the messages end when the child disconnects, though it runs on', async () => {
  await using child = start(node('process.send(1, () => process.disconnect()); setInterval(() => {}, 1e6)'), {
    ipc: true,
  });
  expect([await all(child.messages), child.running]).toEqual([[1], true]);
  expect(await rejection(child.send(1))).toBeInstanceOf(ProcessIOError);
});

test('maxBuffer limits what is unread, and not what has been read', async () => {
  await using echo = start(ECHO, { ipc: true, maxBuffer: 100 });
  for (let round = 0; round < 50; round++) await Promise.all([echo.send('0123456789'), echo.messages.next()]);
  const flood = start(node('setInterval(() => process.send("0123456789", () => {}), 1)'), {
    ipc: true,
    maxBuffer: 100,
  });
  const error = await rejection(flood.wait());
  expect([error.constructor, error.message]).toEqual([
    OutputLimitError,
    expect.stringContaining('100 bytes of messages'),
  ]);
  expect((await flood.messages.next()).value).toBe('0123456789');
  expect(await rejection(all(flood.messages))).toBeInstanceOf(OutputLimitError);
});

test.each([
  ['echo 1 >&3; echo junk >&3', 'is not a message'],
  ['echo 1 >&3; printf [2, >&3', 'in the middle of a message'],
  [
    node('process.send(1); const s = net.createServer().listen(0, "127.0.0.1", () => process.send(2, s))'),
    'a socket or a server',
  ],
])('what cannot be read is an error after what can: %s', async (command, message) => {
  await using child = start(command, { ipc: true });
  expect((await child.messages.next()).value).toBe(1);
  expect((await rejection(child.messages.next())).message).toContain(message);
});

test('a message that cannot be sent is refused, and the channel goes on', async () => {
  await using json = start(ECHO, { ipc: true });
  await using advanced = start(ECHO, { ipc: 'advanced' });
  for (const [child, message] of [
    [json, 1n],
    [json, undefined],
    [json, { cmd: 'NODE_X' }],
    [advanced, () => {}],
  ]) {
    expect(await rejection(child.send(message))).toBeInstanceOf(SerializationError);
    await child.send('fine');
    expect((await child.messages.next()).value).toBe('fine');
  }
});

test('a child that did not start has no messages, and takes none', async () => {
  const child = start(['absent'], { ipc: true });
  expect(await rejection(child.send(1))).toBeInstanceOf(ProcessIOError);
  expect(await all(child.messages)).toEqual([]);
});

test('with cleanup: false, only waiting for a message keeps this process alive', async () => {
  const code = 'process.send("hello"); process.on("message", () => {})';
  const { stdout, exitCode } = await runProgram(`import { start } from '@brood/runner';
    const child = start(${JSON.stringify(node(code))}, { ipc: true, cleanup: false });
    await child.send(1);
    console.log((await child.messages.next()).value);`);
  expect([stdout, exitCode]).toEqual(['hello\n', 0]);
});

test.each([true, 'advanced'])('a fake sends, reads and records messages: %s', async (ipc) => {
  using fake = fakeCommands();
  fake.on('worker', {
    async *chunks({ readMessage }) {
      for (let job = await readMessage(); job !== undefined; job = await readMessage())
        yield { messages: [job * 2] };
    },
    messages: ['bye'],
  });
  const child = start(['worker'], { ipc });
  for (const job of [1, 2]) await child.send(job);
  child.disconnect();
  expect([await all(child.messages), fake.calls[0].messages]).toEqual([
    [2, 4, 'bye'],
    [1, 2],
  ]);
  expect((await rejection(run(['worker']))).message).toContain('without option ipc');
});

test('what cannot work is refused', async () => {
  expect(() => start(pipeline(['a'], ['b']), { ipc: true })).toThrow('not to a pipeline');
  expect(() => start(['a'], { ipc: 'json' })).toThrow("must be one of 'advanced', true or false");
  expect((await rejection(run(['a'], { ipc: true }))).message).toContain('is for start()');
});
