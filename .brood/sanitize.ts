import { cpSync, readdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { exec, tool } from '@brood/cli';
import { buildAddon } from '../scripts/build/addon.js';
import { inRepository, scratchFolder } from './.lib/places.ts';

const FLAGS = ['-g', '-fno-omit-frame-pointer', '-fsanitize=address,undefined', '-fno-sanitize-recover=all'];
const PATHS = {
  sources: inRepository('packages/core/native'),
  output: inRepository('packages/core/dist/native'),
};

export default tool({
  desc: "Run core's and pipe's tests on an addon built with AddressSanitizer and UBSan",
  mixins: [exec({ exitOnError: true }), scratchFolder()],
  async run({ exec, scratch, print, exit }) {
    // The runtime must be the first library of each Node. LD_PRELOAD would put it in ps too, which then hangs.
    const node = join(scratch, 'bin/node');
    cpSync(process.execPath, node);
    symlinkSync(join(process.execPath, '../../include'), join(scratch, 'include'));
    const runtime = realpathSync((await exec.capture(['cc', '-print-file-name=libasan.so'])).trim());
    await exec.run(['patchelf', '--add-needed', runtime, node]);

    // Reports go to files, because many tests keep a program's stderr to themselves.
    const logging = `log_path=${join(scratch, 'report')}`;
    // Node frees little when it exits, so a search for leaks would find its memory and not the addon's.
    const env = {
      ASAN_OPTIONS: `${logging}:detect_leaks=0`,
      UBSAN_OPTIONS: logging,
      SANITIZER_FLAGS: FLAGS.join(' '),
    };
    try {
      buildAddon({ ...PATHS, flags: FLAGS });
      const tests = [
        'node_modules/vitest/vitest.mjs',
        'run',
        '--project=native',
        'packages/core',
        'packages/pipe',
      ];
      const { ok } = await exec.run([node, ...tests], { env, cwd: inRepository(), throwOnError: false });
      const reports = readdirSync(scratch).filter((name) => name.startsWith('report'));
      for (const name of reports) print(readFileSync(join(scratch, name), 'utf8'));
      print(`The sanitizers made ${reports.length} reports.`);
      if (!ok || reports.length > 0) exit(1);
    } finally {
      buildAddon(PATHS);
    }
  },
});
