// npm makes a `.cmd` for each executable of a package. Running its script without it keeps cmd.exe away from the
// arguments, and makes the script our own child, which even the portable engine ends with this process.
import { fs, path } from '../../system/builtins.ts';
import { inspect } from '../../system/paths.ts';

/** All that such a file has before its script, with single spaces. One that does anything more is left to cmd.exe. */
const START = [
  '@ECHO off GOTO start :find_dp0 SET dp0=%~dp0 EXIT /b :start SETLOCAL CALL :find_dp0',
  'IF EXIST "%dp0%\\node.exe" ( SET "_prog=%dp0%\\node.exe" ) ELSE ( SET "_prog=node" )',
  'endLocal & goto #_undefined_# 2>NUL || title %COMSPEC% & "%_prog%"',
].join(' ');

/** It only keeps a node.js from being taken for Node, and has moved between versions of npm. */
const HIDING_JS = /SET PATHEXT=%PATHEXT:;\.JS;=;%(?: &)?/i;

/** The program and script that `file` would run, if it is npm's own shim for a Node script. */
export function behindNpmShim(file: string): [node: string, script: string] | undefined {
  const script = scriptOfShim(textOf(file));
  if (script === undefined) return undefined;
  const beside = path.join(file, '../node.exe');
  return [inspect(beside) ? beside : 'node', path.join(file, '..', script)];
}

/** Relative to the shim. */
export function scriptOfShim(text: string): string | undefined {
  const [, start, script] = /^(.*)"%dp0%\\([^"%]+)" %\*\s*$/s.exec(text) ?? [];
  return start?.replace(HIDING_JS, '').trim().replace(/\s+/g, ' ') === START ? script : undefined;
}

function textOf(file: string): string {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch {
    // cmd.exe will say why.
    return '';
  }
}
