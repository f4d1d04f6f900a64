import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { secret, spawnAndWait } from '@brood/core';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { rejection } from '../../../test-support/processes.ts';
import { runProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';
import { outputOf } from './support/output.ts';

afterEach(() => void vi.unstubAllEnvs());

async function environmentOf(options) {
  const items = (await outputOf(['env', '-0'], options)).split('\0').slice(0, -1);
  return new Map(items.map((item) => /^([^=]*)=(.*)$/s.exec(item).slice(1)));
}

// On the portable engine, merged output puts a shell between us and the program.
const ROUTES = [
  ['started directly', {}],
  ['with merged output', { stderr: 'merge' }],
];

describe.each(ROUTES)('a child %s', (_, route) => {
  test('gets our environment, its marker, and nothing else', async () => {
    vi.stubEnv('a.b-c', 'odd');
    const environment = await environmentOf(route);
    expect(environment.get('BROOD_TREE')).toMatch(/\{[\w.]+\}$/);
    const ours = new Map(Object.entries(process.env));
    for (const each of [environment, ours]) each.delete('BROOD_TREE');
    expect(environment).toEqual(ours);
  });

  test('gets additions, changes and removals, which do not touch ours', async () => {
    for (const name of ['CHANGED', 'NULL', 'UNDEFINED', 'KEPT']) vi.stubEnv(name, 'ours');
    const env = { CHANGED: '', NULL: null, UNDEFINED: undefined, NUMBER: 0, SECRET: secret('s') };
    const environment = await environmentOf({ ...route, env });
    const values = [...Object.keys(env), 'KEPT'].map((name) => environment.get(name));
    expect(values).toEqual(['', undefined, undefined, '0', 's', 'ours']);
    expect([process.env.CHANGED, process.env.NULL, process.env.NUMBER]).toEqual(['ours', 'ours', undefined]);
  });

  test('gets nothing at all with inheritEnv: false, and is still found in our PATH', async () => {
    expect(await environmentOf({ ...route, inheritEnv: false })).toEqual(new Map());
  });

  test('is looked up in its own PATH, past entries that will not do', async () => {
    const path = scratch({ 'plain/tool': 'echo wrong', 'folder/tool/x': '', file: '' });
    mkdirSync(path('a=b'));
    writeFileSync(path('a=b/tool'), '#!/bin/sh\necho right', { mode: 0o755 });
    const PATH = ['missing', 'file', 'plain', 'folder', 'a=b'].map((name) => path(name)).join(':');
    expect(await outputOf(['tool'], { ...route, env: { PATH } })).toBe('right\n');
    expect(await outputOf([path('a=b/tool')], route)).toBe('right\n');
    const error = await rejection(spawnAndWait(['true'], { ...route, env: { PATH } }));
    expect(error.message).toContain('was not found in PATH');
  });

  test('starts in cwd, from which a relative program is found', async () => {
    const path = scratch({ 'a b#é/tool': '#!/bin/sh\npwd -P' });
    chmodSync(path('a b#é/tool'), 0o755);
    const before = process.cwd();
    for (const cwd of [path('a b#é'), pathToFileURL(path('a b#é')), relative('.', path('a b#é'))]) {
      expect(await outputOf(['./tool'], { ...route, cwd })).toBe(`${path('a b#é')}\n`);
    }
    expect(process.cwd()).toBe(before);
  });

  const tricky = fc.constantFrom(...'\'"`$\\ \t\n*?~#;&|<>(){}=%!-');
  const character = fc.oneof(tricky, fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }));
  const text = fc.string({ unit: character.filter((one) => one !== '\0') });
  const special =
    'IFS PWD OLDPWD _ SHLVL PS1 OPTIND ENV BASH_ENV LINENO __proto__ constructor -i 1 processes';
  const name = fc.oneof(
    fc.constantFrom(...special.split(' ')),
    text.filter((one) => one !== '' && !one.includes('=')),
  );

  test('gets any arguments and environment exactly', async () => {
    const pairs = fc.uniqueArray(fc.tuple(name, text), { selector: ([key]) => key });
    const property = fc.asyncProperty(fc.array(text), pairs, async (words, variables) => {
      const printed = await outputOf(['printf', '%s\\0', 'first', ...words], route);
      expect(printed.split('\0')).toEqual(['first', ...words, '']);
      const env = Object.fromEntries(variables);
      expect(await environmentOf({ ...route, env, inheritEnv: false })).toEqual(new Map(variables));
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

test('markers nest, so that a child stays in every tree that we are in', async () => {
  vi.stubEnv('BROOD_TREE', '{outer}');
  expect((await environmentOf({})).get('BROOD_TREE')).toMatch(/^\{outer\}\{[\w.]+\}$/);
});

test('argv0 is what the program is told that its name is', async () => {
  expect(await outputOf(['cat', '/proc/self/cmdline'], { argv0: '-x y' })).toBe('-x y\0/proc/self/cmdline\0');
  expect(await outputOf('echo "$0"', { argv0: 'mine' })).toBe('mine\n');
});

test('each command sees the changes made to our environment since the last', async () => {
  const { stdout, stderr } = await runProgram(`import { once } from 'node:events';
    import { SHARE_ENV, Worker } from 'node:worker_threads';
    import { spawnAndWait } from '@brood/core';
    const real = process.env;
    for (const change of [
      () => {},
      ...['a', 'b', 'a'].map((value) => () => (process.env.VALUE = value)),
      () => delete process.env.VALUE,
      () => once(new Worker('process.env.VALUE = "shared"', { eval: true, env: SHARE_ENV }), 'exit'),
      () => (process.env = { ...real }),
      () => (process.env.VALUE = 'copy'),
      () => (process.env = Object.freeze({ ...real, VALUE: 'frozen' })),
      () => (process.env = real),
    ]) {
      await change();
      await spawnAndWait('printf "%s " "\${VALUE-unset}\${BROOD_PROBE+!}"');
    }`);
  expect({ stdout, stderr }).toEqual({
    stdout: 'unset a b a unset shared shared copy frozen shared ',
    stderr: '',
  });
});
