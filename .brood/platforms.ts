import { cpSync, mkdirSync, readdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { accept, arg, exec, flag, tool, UsageError } from '@brood/cli';
import type { Runner } from '@brood/runner';
import { writeFiles } from '../test-support/files.ts';
import { installCompilers } from './.lib/addons.ts';
import { inRepository, scratchFolder } from './.lib/places.ts';
import { STANDS } from './.lib/platforms/stands.ts';
import { NPM_INSTALL, packAll } from './.lib/tarballs.ts';

const NAMES = Object.keys(STANDS) as (keyof typeof STANDS)[];
const EMULATED = 'linux-arm64';

/** What this machine's own settings would add to every run. */
const NEUTRAL = {
  BROOD_ENGINE: undefined,
  NODE_OPTIONS: undefined,
  FORCE_COLOR: undefined,
};

export default tool({
  desc: 'Run the conformance suite against the packed tarballs, on each platform',
  longDesc: 'It needs Linux x64, and installs the rest from npm and, as root or in CI, with apt.',
  flags: {
    bundle: flag({
      accept: accept.string,
      desc: 'Run nothing, and leave in this folder what another machine needs',
    }),
    only: flag({ accept: accept.string, desc: 'Run the cases that have this text in "subject: name"' }),
  },
  args: { platforms: arg.remaining({ accept: NAMES, desc: 'By default, all' }) },
  mixins: [exec({ exitOnError: true }), scratchFolder()],
  async run({ options, exec, scratch, print, exit }) {
    if (options.bundle !== undefined) {
      if (options.only !== undefined || options.platforms.length > 0)
        throw new UsageError('A bundle has every case, for any platform: name none.');
      return bundle(exec, resolve(options.bundle));
    }
    const project = join(scratch, 'project');
    await bundle(exec, project);
    await exec.capture(NPM_INSTALL, { cwd: project });

    const runner = exec.with({ cwd: project, env: NEUTRAL });
    const chosen = NAMES.filter((name) => options.platforms.length === 0 || options.platforms.includes(name));
    const failed: string[] = [];
    const runInTurn = async (names: typeof NAMES, show: (text: string) => void): Promise<void> => {
      for (const name of names) {
        show(`\n# ${name}`);
        const suite = ['conformance/run.js', name, ...(options.only ? [options.only] : [])];
        if (!(await STANDS[name]({ runner, project, suite, print: show }))) failed.push(name);
      }
    };
    // The emulated machine takes longer than all the rest, so it runs beside them, and its output waits for theirs.
    const rest = runInTurn(
      chosen.filter((name) => name !== EMULATED),
      print,
    );
    const showLater = (text: string): void =>
      void rest.then(
        () => print(text),
        () => {},
      );
    await Promise.all([
      rest,
      runInTurn(
        chosen.filter((name) => name === EMULATED),
        showLater,
      ),
    ]);
    if (failed.length === 0) return;
    print(`\nThe suite failed on: ${failed.join(', ')}.`);
    exit(1);
  },
});

/** Makes a project of the tarballs and the suite, which is whole after `npm install`. */
async function bundle(runner: Runner, folder: string): Promise<void> {
  mkdirSync(folder, { recursive: true });
  if (readdirSync(folder).length > 0) throw new UsageError(`The folder ${folder} is not empty.`);
  await installCompilers();
  const tarballs = Object.entries(await packAll(runner, folder));
  const dependencies = Object.fromEntries(tarballs.map(([name, file]) => [name, `file:${basename(file)}`]));
  dependencies['@lydell/node-pty'] = '~1.1.0';
  writeFiles(folder, { 'package.json': JSON.stringify({ type: 'module', dependencies }) });
  cpSync(inRepository('conformance'), join(folder, 'conformance'), { recursive: true });
}
