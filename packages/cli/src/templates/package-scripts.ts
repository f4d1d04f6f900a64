import { isToolName, refuse } from '../definition/check.ts';
import type { Tool } from '../definition/model.ts';
import { captureOrigin, directoryOf } from '../definition/origin.ts';
import { checkOptions, isRecord, TEXT, WORDS } from '../definition/shape.ts';
import { tool } from '../definition/tool.ts';
import { ancestorsOf } from '../loading/paths.ts';
import { exec } from '../mixins/exec.ts';
import { readJson } from '../modules/text.ts';

/** Which scripts become tools, and what runs them. */
export interface PackageScriptsOptions {
  /** The directory of the package.json, relative to the calling file. By default, the nearest that has one. */
  readonly directory?: string;
  /** The program that runs scripts. By default, the one that `packageManager` or a lockfile names, or npm. */
  readonly manager?: string;
  /** Scripts to leave out. */
  readonly except?: readonly string[];
}

const LOCKFILES = {
  'package-lock.json': 'npm',
  'pnpm-lock.yaml': 'pnpm',
  'yarn.lock': 'yarn',
  'bun.lock': 'bun',
};

/** A tool for each script in a package.json, to spread into `tools`. Arguments go to the script. */
export function packageScripts(options: PackageScriptsOptions = {}): Record<string, Tool> {
  checkOptions('packageScripts', options, { directory: TEXT, manager: TEXT, except: WORDS });
  const { resolve } = process.getBuiltinModule('node:path');
  const origin = captureOrigin(packageScripts);
  const start = resolve(directoryOf(origin), options.directory ?? '.');
  const cwd = (options.directory === undefined ? ancestorsOf(start) : [start]).find((each) =>
    has(each, 'package.json'),
  );
  if (cwd === undefined) refuse(`packageScripts: there is no package.json for ${start}`, origin);
  const { scripts } = manifestIn(cwd);
  const bodies = isRecord(scripts) ? scripts : {};
  // The package manager runs these around their script.
  const isHook = (name: string) =>
    /^(pre|post)/.test(name) && Object.hasOwn(bodies, name.replace(/^(pre|post)/, ''));

  const toolFor = (name: string): Tool => ({
    ...tool({
      desc: String(bodies[name]),
      parsing: false,
      mixins: [exec({ exitOnError: true })],
      run({ args, exec }) {
        const manager = options.manager ?? managerOf(cwd);
        return exec.run(
          [manager, 'run', name, ...(manager === 'npm' && args.length > 0 ? ['--'] : []), ...args],
          { cwd },
        );
      },
    }),
    origin,
  });
  const names = Object.keys(bodies).filter(
    (name) => isToolName(name) && !name.startsWith('//') && !isHook(name),
  );
  return Object.fromEntries(
    names.filter((name) => !options.except?.includes(name)).map((name) => [name, toolFor(name)]),
  );
}

function has(directory: string, file: string): boolean {
  return process
    .getBuiltinModule('node:fs')
    .existsSync(process.getBuiltinModule('node:path').join(directory, file));
}

function manifestIn(directory: string): Record<string, unknown> {
  const manifest = readJson(process.getBuiltinModule('node:path').join(directory, 'package.json'));
  return isRecord(manifest) ? manifest : {};
}

/** In a workspace, the evidence is at the root. */
function managerOf(start: string): string {
  for (const directory of ancestorsOf(start)) {
    const declared = has(directory, 'package.json') ? manifestIn(directory).packageManager : undefined;
    const locked = Object.entries(LOCKFILES).find(([file]) => has(directory, file))?.[1];
    const manager = /^(npm|pnpm|yarn|bun)@/.exec(String(declared))?.[1] ?? locked;
    if (manager) return manager;
  }
  return 'npm';
}
