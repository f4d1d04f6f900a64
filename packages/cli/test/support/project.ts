import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { watch } from '../../../../test-support/program.ts';
import { scratch } from '../../../../test-support/scratch.ts';
import { wordsOf } from './tools.ts';

export const BROOD = join(import.meta.dirname, '../../bin/brood.cjs');

/** The text of a tool file. `run` is an expression that can use the context's usual members. */
export const toolFile = (run: string, settings = '', top = '') =>
  `import { arg, clean, exec, flag, load, loadGit, loadPackage, packageScripts, tool } from '@brood/cli';
${top}
export default tool({ ${settings}${settings && ','}
  ${run && `async run(context: any) { const { print, options, exec, exit, args } = context; ${run} }`}
});`;

/** The text of a root tool file that has these `tools`. */
export const tasksFile = (tools: string, settings = '', top = '') =>
  `import { arg, exec, flag, inOrder, loadProject, task, tool } from '@brood/cli';
${top}
export default tool({ ${settings}${settings && ','} tools: { ${tools} } });`;

export const printing = (text: string, settings = '') => toolFile(`print('${text}')`, settings);

/** A folder of files with nothing installed, and its own home and cache, in which to run the real executable. */
export function project(files: Record<string, string | Uint8Array>) {
  const [path, home] = [scratch(files), scratch()];
  const env = {
    ...process.env,
    HOME: home(),
    XDG_CACHE_HOME: '',
    BROOD_PATH: undefined,
    FORCE_COLOR: undefined,
  };
  const start = (line: string | string[], options: { cwd?: string; env?: object } = {}) =>
    watch(
      spawn(process.execPath, [BROOD, ...wordsOf(line)], {
        cwd: path(options.cwd),
        env: { ...env, ...options.env },
      }),
    );
  const brood = (...args: Parameters<typeof start>) => start(...args).ended;
  /** What a run prints. Fails unless it succeeds and is silent on stderr. */
  const output = async (...args: Parameters<typeof start>) => {
    const { stdout, stderr, exitCode } = await brood(...args);
    if (exitCode !== 0 || stderr !== '') throw new Error(`Exit code ${exitCode}: ${stderr}`);
    return stdout.trimEnd();
  };
  return { path, home, env, start, brood, output };
}
