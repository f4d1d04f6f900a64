import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { existsSync, readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import {
  AbortError,
  bindCommand,
  captureSync,
  createRunner,
  eachLine,
  FailedError,
  MemorySink,
  OptionError,
  OutputLimitError,
  ProcessIOError,
  pipeline,
  runSync,
  runWithCapture,
  runWithCaptureSync,
  SignaledError,
  SpawnError,
  secret,
  setDefaults,
  sh,
  TimeoutError,
  UnprocessedInputError,
} from '@brood/runner';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { isAlive, killOwn, until } from '../../../test-support/processes.ts';
import { runProgram, startProgram, writeProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';
import { sleepersOf } from '../../../test-support/sleepers.ts';

const IMPORTS = "import { captureSync, runSync, runWithCaptureSync } from '@brood/runner';";

function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Expected it to throw');
}

test('the result is that of the asynchronous call', async () => {
  const command = pipeline(['printf', 'a\\377'], 'cat; echo b >&2');
  const comparable = ({ pid, elapsed, usage, stages, ...rest }) => [rest, stages.length, typeof usage];
  expect(comparable(runWithCaptureSync(command))).toEqual(comparable(await runWithCapture(command)));
});

test('megabytes go in and come out whole', () => {
  const input = Buffer.alloc(5_000_000, 'abc\0\n');
  const { stdoutBytes, stderrBytes } = runWithCaptureSync('cat; head -c 200000 /dev/zero >&2', { input });
  expect([stdoutBytes.equals(input), stderrBytes.length, input.length]).toEqual([true, 200_000, 5_000_000]);
});

test('files, descriptors, a MemorySink, a dialog and encodings work', async () => {
  const path = scratch();
  const [sink, handle] = [new MemorySink(), await open(path('handle'), 'w')];
  const text = captureSync("printf 'name? '; read name; printf '\\351%s' $name; echo three >&3", {
    dialog: [{ expect: /name\? $/, send: secret('Ada') }],
    stdout: [sink, { file: pathToFileURL(path('file')) }, handle],
    fds: { 3: { file: path('three') } },
    encoding: 'latin1',
  });
  await handle.close();
  const copies = [
    sink.text('latin1'),
    ...['file', 'handle'].map((name) => readFileSync(path(name), 'latin1')),
  ];
  expect([text, ...copies]).toEqual(Array(4).fill('name? éAda'));
  expect(readFileSync(path('three'), 'utf8')).toBe('three\n');
});

describe('the promises hold', () => {
  test.each(['timeout', 'idleTimeout'])('%s ends the tree, daemons too', (option) => {
    const { sleep, related } = sleepersOf();
    const error = thrownBy(() => captureSync(`(setsid ${sleep} &); ${sleep}`, { [option]: 200 }));
    expect([error instanceof TimeoutError, error.result.timedOut, related()]).toEqual([true, true, []]);
  });

  test('a held pipe does not hang', async () => {
    const result = runWithCaptureSync('sleep 300 & echo $!', { drainTimeout: 20 });
    expect([result.outputHeld, isAlive(Number(result.stdout))]).toEqual([true, true]);
    await killOwn(Number(result.stdout));
  });

  test('the tree ends if the caller is killed while it blocks', async () => {
    const { sleep, pids } = sleepersOf();
    const { child, ended } = startProgram(`${IMPORTS} runSync('(setsid ${sleep} &); ${sleep}')`);
    await until(() => pids().length === 2);
    await killOwn(child.pid);
    await until(() => pids().length === 0);
    await ended;
  });

  test('a stream that a child has shared does not block our timers afterwards', async () => {
    const { child, output, ended } = startProgram(`${IMPORTS}
      console.log('first');
      runSync('true');
      process.stdout.write(Buffer.alloc(5_000_000));
      setTimeout(() => console.error('fired'));`);
    child.stdout.pause();
    await until(() => output.stderr);
    child.stdout.resume();
    expect((await ended).stdout).toHaveLength(5_000_006);
  });

  test('a timeout fires although nobody reads our own output', async () => {
    const { child, output, ended } = startProgram(`${IMPORTS}
      console.error(runWithCaptureSync(['yes'], { echo: 'always', timeout: 100, throwOnError: false }).timedOut);`);
    child.stdout.pause();
    await until(() => output.stderr);
    child.stdout.resume();
    expect(await ended).toMatchObject({ stderr: 'true\n', exitCode: 0 });
  });
});

test.each([
  [FailedError, 'echo why >&2; exit 3', {}],
  [SignaledError, 'kill -9 $$', {}],
  [SpawnError, ['absent-program'], {}],
  [SpawnError, ['true'], { cwd: '/absent' }],
  [OutputLimitError, 'echo more than ten bytes; exec sleep 300', { maxBuffer: 10 }],
  [ProcessIOError, 'echo a; exec sleep 300', { stdout: { file: '/dev/full' } }],
  [UnprocessedInputError, 'echo a', { dialog: ['a', 'b'].map((expect) => ({ expect, send: '' })) }],
  [OptionError, ['true'], { timout: 1 }],
  [OptionError, ['true'], { stdout: 'merge', stderr: 'merge' }],
])(
  "failure %# has the asynchronous call's error, with the caller's stack",
  async (Class, command, options) => {
    const error = thrownBy(function theCaller() {
      captureSync(command, options);
    });
    const usual = await runWithCapture(command, options).catch((other) => other);
    const essence = ({ constructor: made, message, code, cause, result }) =>
      [made, message, code, cause?.code, result?.stdout, result?.stderr] as const;
    expect(error).toBeInstanceOf(Class);
    expect(essence(error)).toEqual(essence(usual));
    expect(error.stack.replace(error.message, '').split('\n')[1]).toContain('theCaller');
  },
);

test('secrets reach the child, and are masked in the error and the result', () => {
  const options = { env: { B: secret('beta') }, input: secret('gamma'), throwOnError: false };
  const result = runWithCaptureSync(sh`echo ${secret('alpha')} $B; cat; false`, options);
  expect(result.stdout).toBe('alpha beta\ngamma');
  expect(result.error.message + JSON.stringify(result)).not.toMatch(/alpha|beta|gamma/);
});

test('each call sees the environment, directory and defaults of that moment', async () => {
  const { stdout } = await runProgram(`import { captureSync, setDefaults } from '@brood/runner';
    const show = () => process.stdout.write(captureSync('echo "$A $B $(pwd -P)"'));
    process.chdir('/'); show();
    process.env.A = 'set'; process.chdir('/usr'); show();
    const undo = setDefaults({ env: { B: 'default' } }); show(); undo();
    process.env = { ...process.env, A: 'replaced' }; show();
    delete process.env.A; show();`);
  expect(stdout).toBe('  /\nset  /usr\nset default /usr\nreplaced  /usr\n  /usr\n');
});

test('runners and bound commands have them', () => {
  const runner = createRunner({ cwd: '/usr', throwOnError: false }).with({ env: { A: 'a' } });
  expect([runner.captureSync('echo $A $PWD'), runner.runSync('exit 2').exitCode]).toEqual(['a /usr\n', 2]);
  expect(bindCommand(['echo', 'a']).runWithCaptureSync(['b']).stdout).toBe('a b\n');
});

test('our own streams get the output, in order, and nothing keeps the process alive', async () => {
  const { ended, child } = startProgram(`${IMPORTS}
    console.log(1); runSync('cat; echo e1 >&2'); console.log(3);
    captureSync('echo 4; echo e2 >&2', { echo: 'always' });
    runWithCaptureSync('echo 5; false', { echo: 'onError', throwOnError: false });
    captureSync('echo 6', { stdout: 'inherit' }); console.log(7);`);
  child.stdin.end('2\n');
  expect(await ended).toMatchObject({ stdout: '1\n2\n3\n4\n5\n6\n7\n', stderr: 'e1\ne2\n', exitCode: 0 });
});

test('they work in a Worker, and in a preloaded file', async () => {
  const { stdout, stderr } = await runProgram(`${IMPORTS}
    import { writeFileSync } from 'node:fs';
    import { isMainThread, Worker } from 'node:worker_threads';
    if (isMainThread) {
      writeFileSync('pre.cjs', "require('@brood/runner').runSync('echo preloaded')");
      runSync([process.execPath, '-e', ''], { env: { NODE_OPTIONS: '--require ./pre.cjs' } });
      new Worker(new URL(import.meta.url), { env: { ...process.env, A: 'worker' } });
    } else runSync('echo $A');`);
  expect([stdout, stderr]).toEqual(['preloaded\nworker\n', '']);
});

test('a Worker that cannot start is an error that says why, and a later call tries again', async () => {
  const file = writeProgram(`${IMPORTS}
    import { closeSync, mkdirSync, openSync, rmdirSync } from 'node:fs';
    const attempt = () => { try { runSync(['echo', 'ran']); } catch (error) { console.log(error.stack.split('\\n', 2).join(' ')); } };
    mkdirSync('gone'); process.chdir('gone'); rmdirSync('../gone');
    attempt();
    process.chdir('/');
    const held = [];
    try { for (;;) held.push(openSync('/dev/null')); } catch {}
    attempt();
    for (const fd of held) closeSync(fd);
    attempt();`);
  const { stdout } = await runWithCapture([process.execPath, file], {
    cwd: dirname(file),
    rlimits: { nofile: 64 },
  });
  expect(stdout).toMatch(
    /^SpawnError: .*directory has been deleted +at attempt.*\nSpawnError: .*EMFILE.*\nran\n$/,
  );
});

describe("the caller's functions run in the caller", () => {
  test('the logger, the recorder, onResult and the diagnostics channels', () => {
    const heard = [];
    const onStart = ({ command }) => heard.push(`channel ${command}`);
    subscribe('brood:start', onStart);
    onTestFinished(() => void unsubscribe('brood:start', onStart));
    const logger = { info: vi.fn(), debug: vi.fn() };
    captureSync(['cat'], {
      input: 'in',
      logger,
      recorder: ({ type, text = '' }) => heard.push(type + text),
      onResult: ({ stdout }) => heard.push(`result ${stdout}`),
    });
    expect(heard).toEqual(['channel cat', 'start', 'inputin', 'outputin', 'end', 'result in']);
    expect(logger.info.mock.calls.join()).toMatch(/\$ cat,.*exited with code 0/);
  });

  test('expectedExitCodes, whose own error comes back as it is', () => {
    const mine = new Error('mine');
    const fail = () => {
      throw mine;
    };
    expect(runSync('exit 3', { expectedExitCodes: (code) => code === 3 }).ok).toBe(true);
    expect(thrownBy(() => runSync('true', { expectedExitCodes: fail }))).toBe(mine);
    const recorder = ({ type }) => type === 'output' && fail();
    expect(thrownBy(() => captureSync('echo a; exec sleep 300', { recorder })).cause).toBe(mine);
  });

  test('and may make synchronous calls themselves', () => {
    const inner = [];
    captureSync('echo outer', { recorder: ({ type }) => inner.push(captureSync(['printf', type])) });
    expect(inner).toEqual(['start', 'output', 'end']);
  });
});

describe('what needs the event loop is an OptionError, and nothing starts', () => {
  test.each([
    ['signal is an AbortSignal', { signal: new AbortController().signal }],
    ['input is a stream', { input: Readable.from([]) }],
    ['input is an async iterable', { input: (async function* () {})() }],
    ['stdout is a stream', { stdout: new PassThrough() }],
    ['stderr[1] is a function', { stderr: ['stderr', () => {}] }],
    ['stdout is an', { stdout: eachLine(() => {}) }],
    ['onOutput is a function', { onOutput() {} }],
    ['onResult is an async function', { async onResult() {} }],
    ['timeout[0].action is a function', { timeout: [{ after: 1, action() {} }] }],
  ])('%s', (words, options) => {
    const path = scratch();
    const error = thrownBy(() => runSync(['touch', path('ran')], options));
    expect([error instanceof OptionError, existsSync(path('ran'))]).toEqual([true, false]);
    expect(error.message).toContain(`Option ${words}`);
    expect(error.message).toMatch(/needs the event loop that runSync\(\) blocks\. Use .*run\(\)$/);
  });

  test('also as a default, since output would be lost', () => {
    onTestFinished(setDefaults({ onOutput() {} }));
    expect(() => captureSync('true')).toThrow('The default of option onOutput is a function');
  });
});

test('a signal among the defaults stops a call from starting, once it has aborted', () => {
  const controller = new AbortController();
  const runner = createRunner({ signal: controller.signal });
  expect(runner.captureSync('echo a')).toBe('a\n');
  controller.abort('why');
  const error = thrownBy(() => runner.runSync('true'));
  expect([error instanceof AbortError, error.cause, error.result.pid]).toEqual([true, 'why', undefined]);
});
