// How a command becomes a command line on Windows. The conformance suite runs such lines under Wine.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { interpreterWords } from '../src/engine/windows/invocation.ts';
import { scriptOfShim } from '../src/engine/windows/npm-shim.ts';
import { quoteForBatch, quoteForProgram } from '../src/engine/windows/quoting.ts';
import { shellInvocation } from '../src/plan/shell.ts';
import { windowsCandidates } from '../src/plan/windows-paths.ts';

const word = fc.string({ unit: fc.constantFrom(...'a \t"\\%^&|<>()!\'*,;=é') });
const words = fc.array(word);
const SEEDED = { seed: 1, numRuns: 500 };

/** As Microsoft describes the C runtime's reading of arguments. */
function split(line) {
  const found = [];
  let current: string | undefined;
  let isQuoted = false;
  for (let at = 0; at < line.length; at++) {
    const [, slashes, quote] = /^(\\*)("?)/.exec(line.slice(at));
    if (quote) {
      at += slashes.length;
      current = (current ?? '') + slashes.slice(0, Math.floor(slashes.length / 2));
      if (slashes.length % 2 === 1) current += '"';
      else if (isQuoted && line[at + 1] === '"') current += line[++at];
      else isQuoted = !isQuoted;
    } else if (isQuoted || !/[ \t]/.test(line[at])) current = (current ?? '') + line[at];
    else if (current !== undefined) [found[found.length], current] = [current, undefined];
  }
  return current === undefined ? found : [...found, current];
}

test('a program reads back the words that were quoted for it', () => {
  fc.assert(
    fc.property(words, (given) => void expect(split(given.map(quoteForProgram).join(' '))).toEqual(given)),
    SEEDED,
  );
});

test('for a batch file, no sign of cmd.exe is outside quotes, and no % is left to name a variable', () => {
  fc.assert(
    fc.property(words, (given) => {
      const line = given.map(quoteForBatch).join(' ');
      expect(line.replace(/"[^"]*"/g, '')).not.toMatch(/["%^&|<>()!,;=]/);
      expect(line.replaceAll('%%cd:~,%', '')).not.toContain('%');
      expect(split(line.replaceAll('%%cd:~,%', '%'))).toEqual(given);
    }),
    SEEDED,
  );
});

test('a line for a POSIX shell has no two backslashes together, and still means the same', () => {
  const [shell, ...args] = shellInvocation(String.raw`printf %s 'a\\b\\\' "c\\d"`, 'sh', true, 'win32').words;
  expect(args.join()).not.toContain('\\\\');
  expect(execFileSync(shell, args, { encoding: 'utf8' })).toBe(String.raw`a\\b\\\c\d`);
});

test('a line for cmd.exe is refused if it has a second', () => {
  expect(shellInvocation('\r\ndir\r\n', undefined, false, 'win32').words.at(-1)).toBe('"dir"');
  expect(() => shellInvocation('cd x\ndel *', undefined, false, 'win32')).toThrow('several lines');
});

test('a program is looked for here first, with each extension that can run, and bare last of all', () => {
  const env = { Path: '"C:\\a;b"', PathExt: '.JS;.CMD' };
  expect(windowsCandidates('npm', env)).toEqual(['npm.CMD', 'C:\\a;b\\npm.CMD', 'npm', 'C:\\a;b\\npm']);
  expect(windowsCandidates('bin\\x', {}, env)).toEqual(['bin\\x.CMD', 'bin\\x']);
  expect(windowsCandidates('D:x.Exe', env)).toEqual(['D:x.Exe']);
  expect(windowsCandidates('x.exe', env, { NoDefaultCurrentDirectoryInExePath: '' })).toEqual([
    'C:\\a;b\\x.exe',
  ]);
});

test.each([
  ['#!/usr/bin/env node\r\ncode', ['node']],
  ['#! /usr/bin/env -S node --no-warnings\n', ['node', '--no-warnings']],
  ['#!/bin/sh -e\n', ['sh', '-e']],
  ['#!C:\\Python\\python.exe\r\n', ['C:\\Python\\python.exe']],
  ['text\n#!/bin/sh', []],
])('the interpreter of %j is %j', (start, expected) => {
  expect(interpreterWords(start)).toEqual(expected);
});

test("npm's shim is recognised, but not one that does more", () => {
  const shim = readFileSync(new URL('../../../conformance/programs/npm-shim.cmd', import.meta.url), 'utf8');
  expect(scriptOfShim(shim)).toBe('..\\lib\\a  b.js');
  const others = [
    shim.replace('IF EXIST', '@SET A=1\r\nIF EXIST'),
    shim.replace('"%_prog%"', '"%_prog%" --inspect'),
    shim.replaceAll('node', 'python'),
    `${shim}echo done`,
  ];
  expect(others.map(scriptOfShim)).toEqual(others.map(() => undefined));
});
