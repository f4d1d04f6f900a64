import { deepEqual, ok } from 'node:assert/strict';
import { cpSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Exec, exec, tool } from '@brood/cli';
import { writeFiles } from '../../test-support/files.ts';
import { holdsWithin, isAlive, killOwn } from '../../test-support/processes.ts';
import { inRepository, manifestOf, PACKAGES, scratchFolder } from '../.lib/places.ts';
import { NPM_INSTALL, packAll } from '../.lib/tarballs.ts';

/** A new project outside the checkout, with the programs of test/fixtures/consumer in it. */
interface Project {
  readonly folder: string;
  readonly exec: Pick<Exec, 'capture' | 'runWithCapture'>;
  /** By package name. */
  readonly tarballs: Readonly<Record<string, string>>;
}

/** What esbuild needs for any CommonJS dependency in an ES module, here iconv-lite. */
const REQUIRE_BANNER =
  "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);";
const GIT_URL = `git+${pathToFileURL(inRepository())}`;

const WAYS: Record<string, (project: Project) => Promise<void>> = {
  async 'the five tarballs under npm, with their types and in a bundle'(project) {
    await project.exec.capture([...NPM_INSTALL, ...Object.values(project.tarballs), '@types/node@20']);
    await usesEveryPackage(project);
    await keepsItsCleanup(project, 'esm', 'utf8');
    await keepsItsCleanup(project, 'cjs', 'cp1252');
    await keepsItsCleanup(project, 'esm', 'cp1252', `--banner:js=${REQUIRE_BANNER}`);
  },
  async 'the five tarballs under pnpm, with their types'(project) {
    const dependencies = Object.fromEntries(
      Object.entries(project.tarballs).map(([name, file]) => [name, `file:${file}`]),
    );
    writeFiles(project.folder, {
      'package.json': JSON.stringify({ dependencies, pnpm: { overrides: dependencies } }),
    });
    await project.exec.capture(['pnpm', 'add', '--prefer-offline', '@types/node@26']);
    await usesEveryPackage(project);
  },
  async 'the core tarball alone'(project) {
    await project.exec.capture([...NPM_INSTALL, project.tarballs['@brood/core'] as string]);
    deepEqual(readdirSync(join(project.folder, 'node_modules/@brood')), ['core']);
    await runsNatively(project, 'node', 'core.mjs');
  },
  async 'the last commit, from a git URL'(project) {
    await project.exec.capture([...NPM_INSTALL, GIT_URL]);
    await runsNatively(project, 'node', 'root.mjs');
    await runsNatively(project, 'node_modules/.bin/brood', 'engine');
    await runsNatively(project, 'node_modules/.bin/brood', '-q', '--force', 'task');
  },
  async 'a global install'(project) {
    const prefix = join(project.folder, 'global');
    await project.exec.capture([...NPM_INSTALL, '--global', '--prefix', prefix, GIT_URL]);
    await runsNatively(project, join(prefix, 'bin/brood'), 'engine');
  },
};

export default tool({
  desc: 'Pack the packages, install them in each supported way, and run a command, a task and a remote command',
  mixins: [exec({ exitOnError: true }), scratchFolder()],
  async run({ exec, scratch, print }) {
    for (const name of PACKAGES) {
      const { scripts = {} } = manifestOf(name);
      deepEqual(
        Object.keys(scripts).filter((script) => /install|prepare/.test(script)),
        [],
      );
    }
    const tarballs = await packAll(exec, scratch);
    for (const tarball of Object.values(tarballs)) await exec.capture(['publint', '--strict', tarball]);
    print('Packed: publint has no complaint, and no package has an install script.');

    const env = { BROOD_ENGINE: undefined, BROOD_PATH: '', XDG_CACHE_HOME: join(scratch, 'cache') };
    for (const [way, install] of Object.entries(WAYS)) {
      const folder = writeFiles(join(scratch, 'project'), { 'package.json': '{}' });
      cpSync(inRepository('test/fixtures/consumer'), folder, { recursive: true });
      await install({ folder, exec: exec.with({ cwd: folder, env }), tarballs });
      rmSync(folder, { recursive: true });
      print(`Installed and ran: ${way}.`);
    }
  },
});

async function runsNatively({ exec }: Project, ...command: string[]): Promise<void> {
  const { stdout, stderr } = await exec.runWithCapture(command);
  deepEqual({ stdout, stderr }, { stdout: 'native\n', stderr: '' });
}

async function usesEveryPackage(project: Project): Promise<void> {
  await runsNatively(project, 'node', 'core.mjs');
  await runsNatively(project, 'node', 'runner.cjs');
  await runsNatively(project, 'node_modules/.bin/brood', 'engine');
  await runsNatively(project, 'node_modules/.bin/brood', '-q', '--force', 'task');
  await runsNatively(project, 'node', 'remote.cjs');
  for (const [module, resolution] of Object.entries({ nodenext: 'nodenext', preserve: 'bundler' })) {
    const settings = `--noEmit --strict --target es2023 --types node --module ${module} --moduleResolution ${resolution}`;
    await project.exec.capture(['tsc', ...settings.split(' '), 'typed.mts']);
  }
}

async function keepsItsCleanup(
  { exec, folder }: Project,
  format: string,
  encoding: string,
  ...flags: string[]
): Promise<void> {
  // Beside the project, where no node_modules can be found.
  const bundle = join(folder, '..', format === 'esm' ? 'bundle.mjs' : 'bundle.cjs');
  await exec.capture([
    'esbuild',
    'application.mjs',
    '--bundle',
    '--platform=node',
    `--format=${format}`,
    `--outfile=${bundle}`,
    ...flags,
  ]);
  const { stdout, stderr, signal } = await exec.runWithCapture(['node', bundle, encoding], {
    throwOnError: false,
    killTree: false,
  });
  const [decoded, pid] = stdout.split('\n');
  deepEqual({ decoded, stderr, signal }, { decoded: 'é', stderr: '', signal: 'SIGKILL' });
  const isGone = await holdsWithin(10_000, () => !isAlive(Number(pid)));
  await killOwn(Number(pid));
  ok(isGone, `The grandchild of the ${format} bundle outlived it`);
}
