import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Cli, type CliOptions, tool } from '@brood/cli';
import { doTool } from '@brood/cli/builtins';
import { type RunToolOptions, runTool } from '@brood/testing/cli';
import { scratch } from '../../../../test-support/scratch.ts';

export const cliOf = (root, options?: CliOptions) =>
  new Cli({ name: 'app', ...options }).addTools(tool(root));

export const wordsOf = (line: string | string[]) =>
  Array.isArray(line) ? line : line.split(' ').filter(Boolean);

/** Runs a command line, whose words are split at spaces, on a Cli or on a root tool's settings. */
export function call(root, line: string | string[] = [], options?: RunToolOptions) {
  return runTool(root instanceof Cli ? root : cliOf(root), wordsOf(line), options);
}

/** The options that a command line gives a tool, or the first paragraph of the complaint. */
export async function parsed(settings, line: string | string[], options?: RunToolOptions) {
  const seen = [];
  const { stderr } = await call({ ...settings, run: (context) => seen.push(context.options) }, line, options);
  return seen[0] ?? stderr.split('\n\n')[0].replaceAll('app: ', '');
}

/** A tool that prints `text` and its arguments. */
export const saying = (text: string, more = {}) =>
  tool({ parsing: false, run: ({ print, args }) => print(text, ...args), ...more });

/** Tools in code with a folder and a cache of their own. `run` calls a command line from that folder. */
export function inFolder(root, files: Record<string, string | Uint8Array> = {}) {
  const [path, cache] = [scratch(files), scratch()];
  // To learn what a test file imports takes compiling it, which need not be done anew for each test.
  const compiled = join(import.meta.dirname, '../../node_modules/.cache/compiled-tests');
  for (const folder of [compiled, cache('brood')]) mkdirSync(folder, { recursive: true });
  symlinkSync(compiled, cache('brood/modules'));
  const cli = new Cli({ name: 'app' })
    .addTools(tool(root), { contextDirectory: path() })
    .addTools(tool({ tools: { do: doTool } }));
  const run = (line: string | string[], options: RunToolOptions = {}) =>
    call(cli, line, { cwd: path(), ...options, env: { XDG_CACHE_HOME: cache(), ...options.env } });
  return { path, cache, run };
}
