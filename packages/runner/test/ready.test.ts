import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  AbortError,
  FailedError,
  MemorySink,
  OptionError,
  run,
  SignaledError,
  SpawnError,
  secret,
  start,
  TimeoutError,
} from '@brood/runner';
import { fakeCommands } from '@brood/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { isAlive, rejection, until } from '../../../test-support/processes.ts';
import { runProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';
import { sleepersOf } from '../../../test-support/sleepers.ts';

async function listen(server, host = '127.0.0.1', port = 0) {
  await once(server.listen(port, host), 'listening');
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));
  return server.address().port;
}

async function freePort() {
  const server = createServer();
  const port = await listen(server);
  await once(server.close(), 'close');
  return port;
}

/** Prints each piece only once the one before it has been read. */
function inPieces(pieces, options) {
  const script = 'for piece; do printf "$piece"; read _; done; sleep 300';
  const onOutput = () => void setImmediate(() => child.stdin.write('\n'));
  const child = start(['sh', '-c', script, 'sh', ...pieces], { stdin: 'pipe', onOutput, ...options });
  return child;
}

describe('text', () => {
  test('is found across chunks and colour codes, and a number is not cut short', async () => {
    const pieces = ['\\033[2J\\033[32mlocal', 'host:\\033[', '1m51', '73\\033[0m/\\n'];
    await using child = inPieces(pieces, { ready: /^localhost:(\d+)/g });
    expect([...(await child.ready())]).toEqual(['localhost:5173', '5173']);
    expect(await child.ready()).toBe(await child.ready());
  });

  test('is found on stderr, in the encoding, and gives no match', async () => {
    await using child = start(String.raw`printf 'pr\352t (1)' >&2; sleep 300`, {
      ready: 'prêt (1)',
      encoding: 'latin1',
    });
    expect([await child.ready(), child.running]).toEqual([undefined, true]);
  });

  test('counts if it is the last that the command prints, even with no newline', async () => {
    expect((await start('printf "port 80"', { ready: /port (\d+)/ }).ready())[1]).toBe('80');
  });

  test('with a line that never ends is taken as it is', async () => {
    await using child = start('printf "port 80"; sleep 300', { ready: /port (\d+)/ });
    expect((await child.ready())[1]).toBe('80');
  });

  test('does not count from a descendant once the command has ended', async () => {
    const path = scratch();
    const options = { ready: 'up', cwd: path(), capture: true, drainTimeout: Infinity };
    const child = start('(until [ -e go ]; do sleep 0.01; done; echo up) &', options);
    await until(() => !child.running);
    // The portable engine takes three turns to read what the command itself printed.
    for (let turns = 0; turns < 20; turns++) await nextTurn();
    writeFileSync(path('go'), '');
    expect((await rejection(child.ready())).result.stdout).toBe('up\n');
  });

  test('leaves every byte to the destinations, before and after', async () => {
    const stdout = new MemorySink();
    const child = start('seq 200000; echo up; seq 200000', { ready: /^up$/, stdout });
    await child.ready();
    await child.wait();
    expect(stdout.bytes.length).toBe(2 * 1_288_895 + 3);
  });

  test('is sought in flat memory', async () => {
    const program = `import { start } from '@brood/runner';
      await start('head -c 50000000 /dev/zero; echo up', { ready: 'up' }).ready();`;
    const env = { ...process.env, NODE_OPTIONS: '--max-old-space-size=32' };
    expect(await runProgram(program, { env })).toMatchObject({ exitCode: 0, stderr: '' });
  });
});

describe('a port', () => {
  test.each(['127.0.0.1', '::1'])('is awaited on %s, and a greeting is read', async (host) => {
    const port = await freePort();
    const canListen = await listen(createServer(), host).then(Boolean, () => false);
    const program = `net.createServer((socket) => socket.on('close', () => process.exit()).write('hi'))
      .listen(${port}, '${canListen ? host : '127.0.0.1'}')`;
    const child = start([process.execPath, '-e', program], { ready: { port } });
    await child.ready();
    expect((await child.wait()).exitCode).toBe(0);
  });

  test('that answers already is named, and nothing is started or emptied', async () => {
    const port = await listen(createServer());
    const path = scratch({ log: 'old' });
    const child = start(['touch', path('ran')], { ready: { port }, stdout: { file: path('log') } });
    const error = await rejection(child.ready());
    expect([error.constructor, error.cause.code, child.pid]).toEqual([SpawnError, 'EADDRINUSE', undefined]);
    expect(error.message).toContain(`port ${port} answered before the start`);
    expect(await rejection(child.wait())).toBe(error);
    expect([existsSync(path('ran')), readFileSync(path('log'), 'utf8')]).toEqual([false, 'old']);
  });

  test('that opens just after the start is not taken for a stale one', async () => {
    const port = await freePort();
    await using child = start(['sleep', 300], { ready: { port, host: '127.0.0.1' } });
    await listen(createServer(), '127.0.0.1', port);
    expect(await child.ready()).toBeUndefined();
  });
});

describe('a URL', () => {
  test('is awaited until its status is good, as behind a proxy', async () => {
    const seen = [];
    const port = await listen(
      createHttpServer(({ url, headers }, response) => {
        response.writeHead(seen.push(headers.host + url) < 3 ? 503 : 302).write('never ends');
      }),
    );
    await using child = start(['sleep', 300], { ready: { url: `http://localhost:${port}/up?a` } });
    await child.ready();
    expect(seen).toEqual(Array(3).fill(`localhost:${port}/up?a`));
  });

  test.each(['sleep 300', 'exit 1'])('that answers already fails %s, and shows no password', async (line) => {
    const port = await listen(createHttpServer((_, response) => response.end()));
    const child = start(line, { ready: { url: `http://me:hidden@127.0.0.1:${port}/` } });
    const error = await rejection(child.ready());
    expect([error.constructor, child.running]).toEqual([SpawnError, false]);
    expect(error.message).toContain(`because http://127.0.0.1:${port}/ answered before the start`);
  });
});

test('a file is sought from cwd, and one that was left behind does not count', async () => {
  const path = scratch({ pid: 'old' });
  const options = { cwd: path(), ready: { file: 'pid' } };
  expect((await rejection(start(['true'], options).ready())).message).toContain(`the file ${path('pid')}`);
  await using child = start('echo $$ >pid; sleep 300', options);
  await child.ready();
  expect(readFileSync(path('pid'), 'utf8')).not.toBe('old');
});

test('a list waits for all, a function may throw, and the first RegExp gives the match', async () => {
  let polls = 0;
  const poll = async () => ++polls >= 3 || Promise.reject(new Error('not yet'));
  await using child = start('echo b; echo a >&2; sleep 300', { ready: ['b', /a/, poll, /b/] });
  expect([(await child.ready())[0], polls]).toEqual(['a', 3]);
});

describe('a command that is never ready', () => {
  test('rejects even after 0, with the end of its output, masked', async () => {
    const options = { ready: 'up', env: { KEY: secret('hunter2') }, throwOnError: false };
    const child = start('seq 100000; echo bad $KEY >&2', options);
    const error = await rejection(child.ready());
    expect(error).toBeInstanceOf(FailedError);
    expect(error.message).toMatch(
      /^Command exited with code 0 before it was ready, while waiting for 'up' in its output\n.*\nstdout:\n {2}99981\n[^$]*100000\nstderr:\n {2}bad \*\*\*$/,
    );
    expect((await child.wait()).ok).toBe(true);
  });

  test('times out with its tree, and says what was still awaited', async () => {
    const { sleep, pids } = sleepersOf();
    const port = await freePort();
    const signals = [];
    const stuck = ({ signal }) => new Promise(() => signals.push(signal));
    const child = start(`${sleep} & wait`, { ready: [{ port }, () => true, stuck], readyTimeout: 200 });
    const error = await rejection(child.ready());
    expect([error.constructor, error.result.timedOut, pids()]).toEqual([TimeoutError, true, []]);
    expect(error.message).toMatch(
      `timed out after 200 ms before it was ready, while waiting for an answer from port ${port}`,
    );
    expect([error.message.includes('stuck()'), signals.every(({ aborted }) => aborted)]).toEqual([
      true,
      true,
    ]);
    expect(await rejection(child.wait())).toBe(error);
  });

  test('says why the last poll failed', async () => {
    let polls = 0;
    const child = start(['sleep', 300], {
      ready: () => Promise.reject(new Error(`no table ${++polls}`)),
    });
    await until(() => polls > 1);
    await child.stop();
    const error = await rejection(child.ready());
    expect(error).toBeInstanceOf(SignaledError);
    expect(error.message).toMatch(
      /was stopped by SIGTERM before .* the ready function \(last time: no table \d+\)/,
    );
  });

  test('cannot become ready while it is being stopped', async () => {
    const controller = new AbortController();
    const options = { ready: 'up', signal: controller.signal, onOutput: () => controller.abort() };
    const child = start('trap "echo up; exit" TERM; echo trapped; while :; do sleep 0.01; done', options);
    expect(await rejection(child.ready())).toBeInstanceOf(AbortError);
  });

  test('because it could not start says so', async () => {
    expect(await rejection(start(['absent'], { ready: 'up' }).ready())).toBeInstanceOf(SpawnError);
  });
});

test('a server that outlives us is given no pipe, and keeps nothing alive', async () => {
  const path = scratch();
  const line = `echo $$ >${path('pid')}; while [ ! -e ${path('go')} ]; do sleep 0.01; done; echo late`;
  const options = { cleanup: false, ready: { file: path('pid') }, stdout: { file: path('log') } };
  const program = `import { start } from '@brood/runner';
    await start(${JSON.stringify(line)}, ${JSON.stringify(options)}).ready();`;
  expect((await runProgram(program)).exitCode).toBe(0);
  await run(['touch', path('go')]);
  await until(() => readFileSync(path('log'), 'utf8') === 'late\n');
  await until(() => !isAlive(Number(readFileSync(path('pid'), 'utf8'))));
});

test('a fake is ready by its output or by running on, and no port is tried', async () => {
  let connections = 0;
  const port = await listen(createServer(() => connections++));
  using fake = fakeCommands();
  fake.on('serve', { stdout: 'port 80\n', hang: true });
  fake.on('crash', { stderr: 'no config\n', exitCode: 2 });
  await using child = start(['serve'], { ready: [/port (\d+)/, { port }, { file: 'absent' }] });
  expect([(await child.ready())[1], connections]).toEqual(['80', 0]);
  expect((await rejection(start(['crash'], { ready: { port } }).ready())).message).toContain('no config');
});

test("a test's fake timers bring the timeout, and freeze no poll", async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  using fake = fakeCommands();
  fake.on('serve', { hang: true });
  let polls = 0;
  await using polled = start(['serve'], { ready: () => ++polls > 2 });
  await polled.ready();
  const late = start(['serve'], { ready: 'up' });
  vi.advanceTimersByTime(30_000);
  expect(await rejection(late.ready())).toBeInstanceOf(TimeoutError);
});

test.each([
  [{ ready: '' }, 'Option ready must be text'],
  [{ ready: 3000 }, 'Option ready must be text'],
  [{ ready: [] }, 'nothing to wait for'],
  [{ ready: [{ port: 0 }] }, 'Option ready[0].port must be'],
  [{ ready: { prot: 1 } }, "Did you mean 'port'"],
  [{ ready: { port: 1, file: 'a' } }, 'Option ready must be'],
  [{ ready: { file: 'a', host: 'b' } }, 'Option ready must be'],
  [{ ready: { url: 'localhost:80' } }, 'an http: or https: URL'],
  [{ readyTimeout: 1 }, 'there is no option ready'],
  [
    { ready: 'a', stdout: { file: '/dev/null' }, stdin: { file: '/dev/null' }, delimiter: 'a' },
    'is for lines()',
  ],
])('%j is refused', (options, message) => {
  expect(() => start(['true'], options)).toThrow(message);
});

test('ready is for start, and ready() needs it', async () => {
  expect((await rejection(run(['true'], { ready: 'a' }))).message).toContain('is for start()');
  await using child = start(['true']);
  expect(await rejection(child.ready())).toBeInstanceOf(OptionError);
});
