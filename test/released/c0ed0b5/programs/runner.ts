import assert from 'node:assert/strict';
import { createReadStream, createWriteStream, readFileSync, writeFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import {
  AbortError,
  type BackgroundChild,
  bindCommand,
  type CaptureOptions,
  CommandError,
  capture,
  cmd,
  createRunner,
  type DialogStep,
  eachLine,
  FailedError,
  isolate,
  isolateResult,
  type Logger,
  lines,
  MemorySink,
  OutputLimitError,
  ProcessIOError,
  pipeline,
  type RunEvent,
  type Runner,
  run,
  runNode,
  runWithCapture,
  SerializationError,
  SignaledError,
  secret,
  setDefaults,
  sh,
  start,
  TimeoutError,
  UnprocessedInputError,
} from '@brood/runner';

const odd = `it's "$(odd)"`;
assert.equal(await capture(cmd`echo ${['-n', odd]}`), odd);
assert.equal(await capture(sh`printf %s "${odd}" | cat`), odd);
assert.equal((await runNode(['-e', 'process.exit(4)'], { expectedExitCodes: [4] })).exitCode, 4);

const latin = await runWithCapture(String.raw`printf 'caf\351'; echo err >&2`, { stdoutEncoding: 'cp1252' });
assert.deepEqual([latin.stdout, latin.stdoutBytes.length, latin.stdoutValid], ['café', 4, true]);
assert.deepEqual([latin.stderr, latin.outputHeld, latin.error], ['err\n', false, undefined]);

const merged: CaptureOptions = { mergeOutput: true, drainTimeout: 10, idleTimeout: 1e6, echo: 'never' };
assert.equal(await capture('echo a; echo b >&2', merged), 'a\nb\n');

const piped = await runWithCapture(pipeline(['yes'], ['head', '-n', 2]));
assert.deepEqual([piped.stdout, piped.stages.length], ['y\ny\n', 2]);
assert.equal((await run(pipeline('exit 1', ['cat']), { pipefail: false })).ok, true);

const read: string[] = [];
await assert.rejects(async () => {
  for await (const line of lines('seq 3; exit 1')) read.push(line);
}, FailedError);
await run(['sort'], { input: ['b', 'a'], stdout: eachLine((line) => read.push(line)) });
assert.deepEqual(read, ['1', '2', '3', 'a', 'b']);

writeFileSync('in.txt', 'text');
const [memory, shared, file] = [new MemorySink(), new PassThrough(), createWriteStream('stream.txt')];
await run(['cat'], {
  input: createReadStream('in.txt'),
  stdout: [memory, shared, file, { file: 'out.txt' }],
});
await run(['cat'], { stdin: { file: 'in.txt' }, stdout: shared });
await new Promise((resolve) => file.end(resolve));
assert.deepEqual([memory.text(), await text(shared.end())], ['text', 'texttext']);
assert.deepEqual([readFileSync('out.txt', 'utf8'), readFileSync('stream.txt', 'utf8')], ['text', 'text']);

const dialog: DialogStep[] = [{ expect: /name\? $/, send: secret('Ada') }];
assert.equal(await capture('printf "name? "; read name; echo "$name"', { dialog }), 'name? Ada\n');

const failures = [
  [FailedError, 'BROOD_FAILED', () => run('exit 1')],
  [SignaledError, 'BROOD_SIGNALED', () => run('kill $$')],
  [TimeoutError, 'BROOD_TIMEOUT', () => run(['sleep', 300], { timeout: 10 })],
  [AbortError, 'BROOD_ABORTED', () => run(['sleep', 300], { signal: AbortSignal.timeout(10) })],
  [OutputLimitError, 'BROOD_OUTPUT_LIMIT', () => capture(['yes'], { maxBuffer: 10 })],
  [UnprocessedInputError, 'BROOD_UNPROCESSED_INPUT', () => capture('true', { dialog })],
  [ProcessIOError, 'BROOD_IO', () => run('echo', { stdout: () => Promise.reject(new Error()) })],
  [SerializationError, 'BROOD_SERIALIZATION', () => isolate((it) => it, { args: [Symbol()] })],
] as const;
for (const [kind, code, call] of failures) {
  await assert.rejects(call, (error) => error instanceof kind && error.code === code);
}

const env = { TOKEN: secret('hunter2') };
const { error } = await runWithCapture('echo $TOKEN; exit 2', { env, throwOnError: false });
assert.ok(error instanceof CommandError && error.result.exitCode === 2);
assert.match(error.message, /exit code 2.*\*\*\*/s);

const [logged, events] = [[] as string[], [] as RunEvent['type'][]];
const logger: Logger = { info: (line) => logged.push(line), debug() {} };
await capture(['echo'], {
  logger,
  name: 'n',
  logCommand: 'shown',
  recorder: ({ type }) => events.push(type),
});
assert.deepEqual([logged[0], events], ['[n] $ shown', ['start', 'output', 'end']]);

const restore = setDefaults({ env: { A: 'a' } });
const careful: Runner = createRunner({ env: { B: 'b' } }).with({ cwd: '/' });
assert.equal(await careful.capture('echo $A $B $PWD'), 'a b /\n');
restore();
assert.equal(await bindCommand(['echo'], { subcommands: ['one'] }).capture(['one', 2]), 'one 2\n');

const cat = start(['cat'], { stdin: 'pipe', stdout: 'pipe', capture: true });
const redirected = new MemorySink();
await cat.redirect('stdout', redirected);
cat.stdin.end('late');
assert.deepEqual([(await cat.wait()).stdout, cat.output.stdout, redirected.text()], ['late', 'late', 'late']);
const server: BackgroundChild = start(['sleep', 300]);
await server[Symbol.asyncDispose]();
assert.equal(server.result?.signal, 'SIGTERM');

assert.equal(await isolate((a: number, b: number) => a + b, { args: [1, 2] }), 3);
assert.equal(
  (await isolateResult(() => new Promise(() => setTimeout(() => {}, 1e6)), { timeout: 50 })).timedOut,
  true,
);
console.log('done');
