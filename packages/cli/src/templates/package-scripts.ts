import { isToolName, refuse } from '../definition/check.ts';
import { orMistake } from '../definition/mistake.ts';
import type { Tool } from '../definition/model.ts';
import { captureOrigin, directoryOf, type Origin } from '../definition/origin.ts';
import { checkOptions, isRecord, TEXT, WORDS } from '../definition/shape.ts';
import { tool } from '../definition/tool.ts';
import { ancestorsOf, LOCKFILES } from '../loading/paths.ts';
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

/** A tool for each script in a package.json, to spread into `tools`. Arguments go to the script. */
export function packageScripts(options: PackageScriptsOptions = {}): Record<string, Tool> {
  const origin = captureOrigin(packageScripts);
  return orMistake(origin, {}, () => scriptTools(options, origin));
}

function scriptTools(options: PackageScriptsOptions, origin: Origin): Record<string, Tool> {
  checkOptions('packageScripts', options, { directory: TEXT, manager: TEXT, except: WORDS });
  const { resolve } = process.getBuiltinModule('node:path');
  const start = resolve(directoryOf(origin), options.directory ?? '.');
  const cwd = (options.directory === undefined ? ancestorsOf(start) : [start]).find((each) =>
    has(each, 'package.json'),
  );
  if (cwd === undefined) refuse(`packageScripts: there is no package.json for ${start}`, origin);
  const { scripts } = manifestIn(cwd);
  const bodies = isRecord(scripts) ? scripts : {};

  const toolFor = (name: string): Tool => ({
    ...tool({
      desc: String(bodies[name]),
      parsing: false,
      mixins: [exec({ exitOnError: true })],
      run({ args, exec }) {
        const manager = options.manager ?? managerOf(cwd);
        // As for `npm run`, the first `--` only marks where the script's words start.
        const words = args.filter((_, index) => index !== args.indexOf('--'));
        return exec.run(
          [manager, 'run', name, ...(manager === 'npm' && words.length > 0 ? ['--'] : []), ...words],
          { cwd },
        );
      },
    }),
    origin,
  });
  const names = Object.keys(bodies).filter((name) => isToolName(name) && !name.startsWith('//'));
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
