import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { Readable } from 'node:stream';
import { inspect } from 'node:util';
import { capture, run, secret, sh } from '@brood/runner';
import fc from 'fast-check';
import pino from 'pino';
import { describe, expect, test } from 'vitest';
import { rejection } from '../../../test-support/processes.ts';
import { runProgram } from '../../../test-support/program.ts';

function listLogger() {
  const log = [];
  const at = (level) => [level, (line) => log.push(`${level} ${line.replace(/\d+ ms/, 'N ms')}`)];
  return { log, logger: Object.fromEntries(['debug', 'info', 'warn'].map(at)) };
}

test('the command and its status are at info, and input and output at debug', async () => {
  const { log, logger } = listLogger();
  await capture(['cat'], { logger, name: 'job', input: 'a\x1b\n' });
  expect(log).toEqual([
    'info [job] $ cat',
    'debug [job] stdin: a\\x1b',
    'debug [job] stdout: a\\x1b',
    'info [job] exited with code 0 (N ms)',
  ]);
});

test.each([
  [{ logLevel: 'warn' }, ['warn [j] $ exit 1', 'warn [j] failed with exit code 1 (N ms)']],
  [{ logCommand: 'a\nb' }, ['info [j] $ a\\nb', 'info [j] failed with exit code 1 (N ms)']],
  [{ logCommand: false }, ['info [j] started', 'info [j] failed with exit code 1 (N ms)']],
  [{ logLevel: false }, []],
])('%j', async (options, expected) => {
  const { log, logger } = listLogger();
  await rejection(run('exit 1', { logger, name: 'j', ...options }));
  expect(log).toEqual(expected);
});

test('pino gets the lines at its level, as text', async () => {
  const records = [];
  const logger = pino({ level: 'info' }, { write: (line) => records.push(JSON.parse(line)) });
  await capture(['echo', '%s'], { logger, name: 'j' });
  logger.level = 'debug';
  await capture(['echo', '%s'], { logger, name: 'j' });
  expect(records.map(({ level }) => level)).toEqual([30, 30, 30, 20, 30]);
  expect(records[3].msg).toBe('[j] stdout: %s');
});

test('console and NODE_DEBUG=brood get them too', async () => {
  const program = `import { capture } from '@brood/runner'; await capture('echo %d%%', { logger: console });`;
  const { stdout, stderr } = await runProgram(program, { env: { ...process.env, NODE_DEBUG: 'brood' } });
  expect(stdout).toMatch(/^\[1\] \$ echo %d%%\n\[1\] stdout: %d%%\n\[1\] exited with code 0/);
  expect(stderr).toMatch(/^BROOD \d+: \[1\] \$ echo %d%%\nBROOD \d+: \[1\] exited with code 0/);
});

test('a recorder gets every event, and the diagnostics channels get the start and the end', async () => {
  const [recorded, published] = [[], []];
  const listener = (event) => published.push(event);
  for (const name of ['brood:start', 'brood:end']) subscribe(name, listener);
  const error = await rejection(
    capture('cat; exit 2', { input: 'a', recorder: (event) => recorded.push(event) }),
  );
  for (const name of ['brood:start', 'brood:end']) unsubscribe(name, listener);
  expect(recorded).toMatchObject([
    { type: 'start', command: 'cat; exit 2' },
    { type: 'input', text: 'a' },
    { type: 'output', stream: 'stdout', text: 'a' },
    { type: 'end', result: { exitCode: 2 }, error },
  ]);
  expect(published).toEqual([recorded[0], recorded[3]]);
});

test.each(['start', 'output', 'end'])(
  'a recorder that throws at %s fails the call, and leaves nothing',
  async (type) => {
    const thrown = new Error('mine');
    const recorder = (event) => event.type === type && AbortSignal.abort(thrown).throwIfAborted();
    const error = await rejection(capture('echo a', { recorder }));
    expect(error.cause ?? error).toBe(thrown);
  },
);

describe('a secret', () => {
  test('of env is masked where a template has quoted it as plain text', async () => {
    const key = "it's me";
    const error = await rejection(capture(sh`false ${key} "a ${key}"`, { env: { KEY: secret(key) } }));
    expect(error.result.command).toBe(`false '***' "a "'***'""`);
  });

  test('that the child prints before failing is shown nowhere', async () => {
    const { log, logger } = listLogger();
    const options = {
      env: { B: secret('in-env') },
      input: secret('in-input'),
      logger,
      recorder: (event) => log.push(event),
    };
    const error = await rejection(
      capture(['sh', '-c', 'echo $0 $B; cat >&2; exit 1', secret('in-args')], options),
    );
    expect(error.result.stdout).toBe('in-args in-env\n');
    const shown = [error.message, error.stack, inspect([error, error.result, log], { depth: 9 })];
    expect([...shown, JSON.stringify([error, error.result, log])].join()).not.toMatch(
      /in-(?:args|env|input)/,
    );
    expect(log).toContainEqual(expect.stringContaining('stdout: *** ***'));
  });

  test('is masked in echoed output', async () => {
    const program = `import { capture, secret } from '@brood/runner';
      await capture(['echo', secret('hunter2')], { echo: 'always' });`;
    expect((await runProgram(program)).stdout).toBe('***\n');
  });

  test('is masked however it is cut into chunks', async () => {
    const piece = fc.constantFrom('ab\nab', 'ab', '\n', 'a', 'b', 'x');
    const property = fc.asyncProperty(
      fc.array(piece),
      fc.integer({ min: 1, max: 6 }),
      async (pieces, size) => {
        const whole = pieces.join('');
        const logged = async (chunks) => {
          const all = [];
          const recorder = (event) => event.type === 'input' && all.push(event.text);
          await run('cat >/dev/null', {
            input: Readable.from(chunks),
            env: { A: secret('ab\nab') },
            recorder,
          });
          return all.join('');
        };
        const cut = await logged(whole.match(new RegExp(`.{1,${size}}`, 'gs')) ?? []);
        expect(cut).not.toContain('ab\nab');
        expect(cut).toBe(await logged([whole]));
      },
    );
    await fc.assert(property, { seed: 5, numRuns: 60 });
  });
});
