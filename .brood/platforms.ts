import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { accept, arg, exec, flag, tool } from '@brood/cli';
import { writeFiles } from '../test-support/files.ts';
import { installCompilers } from './.lib/addons.ts';
import { inRepository, scratchFolder } from './.lib/places.ts';
import { STANDS } from './.lib/platforms/stands.ts';
import { NPM_INSTALL, packAll } from './.lib/tarballs.ts';

const NAMES = Object.keys(STANDS) as (keyof typeof STANDS)[];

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
    only: flag({ accept: accept.string, desc: 'Run the cases that have this text in "subject: name"' }),
  },
  args: { platforms: arg.remaining({ accept: NAMES, desc: 'By default, all' }) },
  mixins: [exec({ exitOnError: true }), scratchFolder()],
  async run({ options, exec, scratch, print, exit }) {
    await installCompilers(exec);
    const tarballs = await packAll(exec, scratch);
    const project = writeFiles(join(scratch, 'project'), { 'package.json': '{ "type": "module" }' });
    await exec.capture([...NPM_INSTALL, ...Object.values(tarballs)], { cwd: project });
    cpSync(inRepository('conformance'), join(project, 'conformance'), { recursive: true });

    const runner = exec.with({ cwd: project, env: NEUTRAL });
    const failed: string[] = [];
    for (const name of options.platforms.length > 0 ? options.platforms : NAMES) {
      print(`\n# ${name}`);
      const suite = ['conformance/run.js', name, ...(options.only ? [options.only] : [])];
      if (!(await STANDS[name]({ runner, project, suite, print }))) failed.push(name);
    }
    if (failed.length === 0) return;
    print(`\nThe suite failed on: ${failed.join(', ')}.`);
    exit(1);
  },
});
