// Each case runs twice, with real commands and with fakes of them, and the two must end alike.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { capture, eachLine, lines, pipeline, run, runWithCapture, secret, start } from '@brood/runner';
import { fakeCommands, UnmatchedCommandError } from '@brood/testing';
import { expect, test } from 'vitest';
import { scratch } from '../../../test-support/scratch.ts';

const both = 'echo out; echo err >&2';
const failing = 'echo partial; echo why >&2; exit 3';
const alternating = 'echo 1; echo 2 >&2; echo 3; echo 4 >&2';
const stubborn = "trap '' TERM; echo ready; exec sleep 30";
const tidy = "trap 'echo bye; exit 0' TERM; echo ready; sleep 30 & wait";
const asking = 'printf "Name? "; read name; echo "Hi $name"';
const [cat, yes, sleep] = [['cat'], ['yes'], ['sleep', '30']];
const upper = ['tr', 'a-z', 'A-Z'];
const head = ['head', '-n1'];

const FAKES = [
  [both, { stdout: 'out\n', stderr: 'err\n' }],
  [failing, { stdout: 'partial\n', stderr: 'why\n', exitCode: 3 }],
  [
    alternating,
    {
      chunks: [
        { stdout: '1\n', stderr: '2\n' },
        { stdout: '3\n', stderr: '4\n' },
      ],
    },
  ],
  [stubborn, { stdout: 'ready\n', hang: true, onSignal: { SIGTERM: 'ignore' } }],
  [tidy, { stdout: 'ready\n', hang: true, onSignal: { SIGTERM: { stdout: 'bye\n' } } }],
  [
    asking,
    {
      async *chunks(stdin) {
        yield { stdout: 'Name? ' };
        yield { stdout: `Hi ${await stdin.readLine()}\n` };
      },
    },
  ],
  [cat, (call) => ({ stdout: call.inputBytes })],
  [upper, (call) => ({ stdout: call.input.toUpperCase() })],
  [
    head,
    {
      async *chunks(stdin) {
        yield { stdout: `${await stdin.readLine()}\n` };
      },
    },
  ],
  [
    yes,
    {
      *chunks() {
        for (;;) yield { stdout: 'y\n'.repeat(4096) };
      },
    },
  ],
  [sleep, { hang: true, readInput: false }],
  [['true'], { readInput: false }],
  [/^sh -c .*exit 1/, (call) => ({ stdout: `${call.command[3]}\n`, exitCode: 1 })],
  ['kill -9 $$', { signal: 'SIGKILL' }],
  [['no-such-program'], { startError: 'ENOENT' }],
  [['/etc/passwd'], { startError: 'EACCES' }],
];

async function stoppedWhenReady(command, options?) {
  const child = start(command, { stdout: 'pipe', capture: true, ...options });
  await once(child.stdout, 'data');
  return child.stop();
}

const CASES = {
  'a success': [() => runWithCapture(both), { stdout: 'out\n', stderr: 'err\n' }],
  'a failure': [() => runWithCapture(failing), { name: 'FailedError' }],
  'a failure as a result': [() => runWithCapture(failing, { throwOnError: false }), { exitCode: 3 }],
  'an expected exit code': [() => runWithCapture(failing, { expectedExitCodes: [3] }), { ok: true }],
  'a death by signal': [() => run('kill -9 $$'), { name: 'SignaledError' }],
  'a missing program': [
    () => run(['no-such-program']),
    { name: 'SpawnError', result: { effectiveCode: 127 } },
  ],
  'a file that is not executable': [
    () => run(['/etc/passwd']),
    { name: 'SpawnError', result: { effectiveCode: 126 } },
  ],
  'a timeout': [() => run(sleep, { timeout: 30 }), { name: 'TimeoutError' }],
  'timeout steps': [
    () => run(sleep, { timeout: [{ after: 30, action: 'SIGINT' }] }),
    { result: { signal: 'SIGINT' } },
  ],
  'an idle timeout': [() => capture(sleep, { idleTimeout: 30 }), { name: 'TimeoutError' }],
  'an abort': [
    () => {
      const abort = new AbortController();
      setImmediate(() => abort.abort());
      return run(sleep, { signal: abort.signal });
    },
    { name: 'AbortError' },
  ],
  'SIGTERM ignored': [() => stoppedWhenReady(stubborn, { killGrace: 20 }), { signal: 'SIGKILL' }],
  'SIGTERM handled': [() => stoppedWhenReady(tidy), { stdout: 'ready\nbye\n', exitCode: 0 }],
  'merged output': [() => runWithCapture(alternating, { mergeOutput: true }), { stdout: '1\n2\n3\n4\n' }],
  'an encoding': [
    () => runWithCapture(cat, { input: Buffer.from([0xc4, 0xe3]), encoding: 'gbk' }),
    { stdout: '你' },
  ],
  'bad bytes': [() => runWithCapture(cat, { input: Buffer.from([0xff]) }), { stdoutValid: false }],
  'much input': [async () => [(await capture(cat, { input: 'x'.repeat(3_000_000) })).length], [3_000_000]],
  'input that never ends': [
    () =>
      run(['true'], {
        input: (async function* () {
          for (;;) yield 'x'.repeat(1000);
        })(),
      }),
    { ok: true },
  ],
  'too much output': [
    () => capture(yes, { maxBuffer: 10 }).catch(({ name }) => [name]),
    ['OutputLimitError'],
  ],
  'a destination that throws': [
    () => run(yes, { stdout: () => Promise.reject(new Error('full')) }).catch(({ message }) => [message]),
    [expect.stringContaining('full')],
  ],
  'files and tees': [
    async () => {
      const [path, seen] = [scratch({ err: 'old\n' }), []];
      const stdout = [{ file: path('out') }, eachLine((line) => seen.push(line))];
      await run(both, { stdout, stderr: { file: path('err'), append: true } });
      return [seen, readFileSync(path('out'), 'utf8'), readFileSync(path('err'), 'utf8')];
    },
    [['out'], 'out\n', 'old\nerr\n'],
  ],
  'a full disk': [
    () => run(cat, { input: 'x', stdout: { file: '/dev/full' }, stderr: 'ignore' }),
    { result: { exitCode: 1 } },
  ],
  'a closed stdout': [
    () => run(cat, { input: 'x', stdout: 'close', stderr: 'ignore' }),
    { result: { exitCode: 1 } },
  ],
  'leaving a loop over lines': [
    async () => {
      for await (const line of lines(yes)) return [line];
    },
    ['y'],
  ],
  'a dialog': [
    () => runWithCapture(asking, { dialog: [{ expect: 'Name?', send: 'Ada' }] }),
    { stdout: 'Name? Hi Ada\n' },
  ],
  'a dialog with steps left': [
    () => runWithCapture(both, { dialog: [{ expect: 'Name?', send: 'Ada' }] }),
    { name: 'UnprocessedInputError' },
  ],
  'a secret': [
    () => capture(['sh', '-c', 'echo "$0"; exit 1', secret('hunter2')]),
    { message: expect.not.stringContaining('hunter2') },
  ],
};

const PIPELINES = {
  'bytes go through every stage': [
    () => runWithCapture(pipeline(cat, upper, cat), { input: 'abc\n'.repeat(100_000) }),
    { stdout: 'ABC\n'.repeat(100_000) },
  ],
  'a stage fails': [
    () => runWithCapture(pipeline(failing, upper)),
    { result: { stdout: 'PARTIAL\n', exitCode: 3 } },
  ],
  'a reader leaves early': [
    () => runWithCapture(pipeline(yes, head)),
    { stdout: 'y\n', stderr: '', stages: [{ signal: 'SIGPIPE' }, { exitCode: 0 }] },
  ],
  'a stage cannot start': [() => run(pipeline(sleep, ['no-such-program'], cat)), { name: 'SpawnError' }],
  'it times out': [
    () => capture(pipeline(yes, sleep), { timeout: 50 }).catch(({ name }) => [name]),
    ['TimeoutError'],
  ],
};

/** What the caller can see, less the facts that no two runs share. */
function visible(outcome) {
  if (outcome instanceof Error) {
    const { name, code, message, cause, result } = outcome;
    return { name, code, message, cause: cause?.code, result: visible(result) };
  }
  if (outcome?.effectiveCode === undefined) return outcome;
  const { pid, elapsed, usage, error, stages, ...rest } = outcome;
  return { ...rest, started: pid !== undefined, error: error?.message, stages: stages?.map(visible) };
}

const observe = async (action) => visible(await action().catch((error) => error));

/** The commands in `kept` stay real. */
async function compare([action, expected], kept = []) {
  const real = await observe(action);
  expect(real).toMatchObject(expected);

  using fake = fakeCommands();
  for (const [match, reply] of FAKES) {
    if (kept.includes(match)) fake.passThrough(match);
    else fake.on(match, reply);
  }
  expect(await observe(action)).toEqual(real);
  return new Set(fake.calls.map(({ outcome }) => outcome));
}

test.each(Object.entries({ ...CASES, ...PIPELINES }))('%s', async (_name, scenario) => {
  expect(await compare(scenario)).toEqual(new Set(['faked']));
});

test.each([
  ['bytes go through every stage', [cat]],
  ['bytes go through every stage', [upper]],
  ['a stage fails', [failing]],
  ['a stage fails', [upper]],
  ['a reader leaves early', [yes]],
  ['a reader leaves early', [head]],
  ['a stage cannot start', [sleep]],
  ['it times out', [yes]],
  ['it times out', [sleep]],
])('%s, in a pipeline where only %j is real', async (name, kept) => {
  expect(await compare(PIPELINES[name], kept)).toEqual(new Set(['faked', 'passed through']));
});

test('an unmatched stage throws under throwOnError: false, and no other stage starts', async () => {
  using fake = fakeCommands();
  fake.passThrough(sleep);
  await expect(run(pipeline(sleep, cat), { throwOnError: false })).rejects.toThrow(UnmatchedCommandError);
  expect(fake.calls).toMatchObject([{ line: 'cat', outcome: 'unmatched' }]);
});

test("a secret in another stage or in the input is masked in a call's line", async () => {
  using fake = fakeCommands();
  fake.on(/^/);
  await run(pipeline(['a', secret('one')], ['b', 'one', 'two']), { input: secret('two') });
  expect(fake.calls.map(({ line }) => line)).toEqual(['a ***', 'b *** ***']);
});
