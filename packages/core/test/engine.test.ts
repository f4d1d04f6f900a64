import { cpSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { engineInfo, spawnAndWait } from '@brood/core';
import { describe, expect, test } from 'vitest';
import { buildAddon } from '../../../scripts/build/addon.js';
import { isNative } from '../../../test-support/engine.ts';
import { runProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';

const CORE = join(import.meta.dirname, '..');
const ADDON = `native/linux-${process.arch}.node`;

function copyOfCore() {
  const path = scratch({ 'package.json': '{ "type": "module" }' });
  cpSync(join(CORE, 'dist'), path(), { recursive: true, filter: (file) => !file.endsWith('types') });
  return path;
}

/** What a fresh process reports: its engine and whether a command ran, or else the error. */
async function choice(BROOD_ENGINE: string | undefined, from = '@brood/core', before = '') {
  const source = `${before}; const { engineInfo, spawnAndWait } = await import('${from}');
    try { console.log(JSON.stringify({ ...engineInfo(), ran: (await spawnAndWait('true')).ok })); }
    catch ({ name, message }) { console.log(JSON.stringify({ error: name, message })); }`;
  return JSON.parse((await runProgram(source, { env: { ...process.env, BROOD_ENGINE } })).stdout);
}

describe('the engine', () => {
  test('is the one that BROOD_ENGINE forces', () => {
    const name = process.env.BROOD_ENGINE;
    expect(engineInfo()).toEqual({ name, reason: `BROOD_ENGINE=${name}` });
  });

  test.each([undefined, ''])('is native by default, with BROOD_ENGINE %j', async (forced) => {
    expect(await choice(forced)).toEqual({ name: 'native', reason: 'it is the default on Linux', ran: true });
  });

  test('must be one that exists', async () => {
    const message = expect.stringMatching(/^BROOD_ENGINE must be one of.*Did you mean 'native'/);
    expect(await choice('nativ')).toEqual({ error: 'OptionError', message });
  });

  const pretend = (object: string, key: string, value: string) =>
    `Object.defineProperty(${object}, '${key}', { value: '${value}' })`;
  test.each([
    ['the addon is missing', (file) => rmSync(file), '', /no addon for linux-/],
    ['the addon is damaged', (file) => writeFileSync(file, 'x'), '', /did not load/],
    ['the addon is cut short', (file) => truncateSync(file, 8192), '', /\.node is damaged/],
    [
      "the addon's code is overwritten",
      (file) => writeFileSync(file, readFileSync(file).fill(0xcc, 8192, 16384)),
      '',
      /\.node is damaged/,
    ],
    ['its checksum is missing', (file) => rmSync(file.replace(/node$/, 'sum')), '', /did not load.*ENOENT/],
    ['the addon is some other one', () => {}, 'process.dlopen = () => {}', /did not load.*probe/],
    [
      'the processor is another',
      () => {},
      pretend('process', 'arch', 'riscv64'),
      /no addon for linux-riscv64/,
    ],
    [
      'the system is another',
      () => {},
      pretend('process', 'platform', 'darwin'),
      /Linux and Windows only, not on darwin/,
    ],
    ['the runtime is Bun', () => {}, pretend('process.versions', 'bun', '1'), /not Bun or Deno/],
    [
      'the kernel is too old',
      () => {},
      'process.dlopen = ({ exports }) => { exports.probe = () => -38; }',
      /Linux 5\.9.*ENOSYS/,
    ],
  ])('is portable, and says why, when %s', async (_, damage, before, why) => {
    const path = copyOfCore();
    damage(path(ADDON));
    const reason = expect.stringMatching(why);
    expect(await choice(undefined, path('index.js'), before)).toEqual({
      name: 'portable',
      reason,
      ran: true,
    });
    expect(await choice('native', path('index.js'), before)).toEqual({
      error: 'OptionError',
      message: reason,
    });
  });
});

test('a real-time signal is reported on the native engine; Node takes it for exit 0', async () => {
  const expected = isNative ? { signal: 'SIG40', effectiveCode: 168 } : { exitCode: 0 };
  expect(await spawnAndWait('kill -40 $$')).toMatchObject(expected);
});

test('commands and their output survive a storm of signals to this process', async () => {
  const { stdout, stderr } = await runProgram(`import { text } from 'node:stream/consumers';
    import { spawn } from '@brood/core';
    let signals = 0;
    process.on('SIGUSR2', () => signals++);
    const storm = spawn('while kill -USR2 $PPID; do for pause in $(seq 200); do :; done; done');
    const lengths = new Set();
    for (let count = 0; count < 30 || signals < 30; count++) {
      const child = spawn(['seq', 20000], { stdout: 'pipe' });
      lengths.add((await text(child.stdout)).length + ' ' + (await child.wait()).ok);
    }
    await storm.stop();
    console.log(...lengths);`);
  expect({ stdout, stderr }).toEqual({ stdout: '108894 true\n', stderr: '' });
});

test('the addon turns ENOMEM from any call into an error, retries on EINTR, and leaks nothing', async () => {
  const path = copyOfCore();
  const wrapped = 'malloc calloc realloc pipe2 socketpair uv_poll_init clone read'.split(' ');
  const flags = [
    ...wrapped.map((name) => `-Wl,--wrap=${name}`),
    ...['-U_FORTIFY_SOURCE', join(CORE, 'test/support/faults.c')],
    ...(process.env.SANITIZER_FLAGS?.split(' ') ?? []),
  ];
  buildAddon({ sources: join(CORE, 'native'), output: path('native'), flags });
  const source = `import { readdirSync, readFileSync } from 'node:fs';
    import { text } from 'node:stream/consumers';
    import { spawn } from '${path('index.js')}';
    const attempt = async () => {
      const child = spawn('echo whole', { stdin: 'pipe', stdout: 'pipe', stderr: 'ignore', fds: { 3: 'pipe' } });
      const [ended, ...read] = await Promise.allSettled([child.wait(), text(child.stdout), text(child.fds[3])]);
      const error = ended.reason?.cause ?? read.find(({ reason }) => reason)?.reason;
      return error ? error.code : read[0].value.trim();
    };
    const held = () => [readdirSync('/proc/self/fd'), readFileSync('/proc/thread-self/children', 'utf8')].join();
    await attempt();
    const before = held();
    const outcomes = [];
    for (let call = 1; !Number(process.env.FAIL_AT); call++) {
      process.env.FAIL_AT = call;
      outcomes.push(await attempt());
    }
    await new Promise((resolve) => setTimeout(resolve, 100));
    console.log(JSON.stringify({ outcomes, before, after: held() }));`;
  const { stdout, stderr } = await runProgram(source, { env: { ...process.env, BROOD_ENGINE: 'native' } });
  expect(stderr).toBe('');
  const { outcomes, before, after } = JSON.parse(stdout);
  expect(outcomes.join(' ')).toMatch(/^(?:ENOMEM ){15,}whole$/);
  expect(after).toBe(before);
});
