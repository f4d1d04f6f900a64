import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { exec, tool } from '@brood/cli';
import { CORPUS } from '../../packages/cli/test/modules/corpus.ts';
import type { Sample } from '../../packages/cli/test/modules/samples/sample.ts';
import { writeFiles } from '../../test-support/files.ts';
import { currentNode } from '../.lib/current-node.ts';
import { inRepository, scratchFolder } from '../.lib/places.ts';

// Where tsx makes `main` CommonJS, the default export is all of its exports.
const PRINT = `import * as main from './main.ts';
  console.log(JSON.stringify((main.default?.__esModule ? main.default : main).default ?? null));`;
const AS_TOOL = `${PRINT} import { tool } from '@brood/cli'; export default tool({ truncateLoadPath: true, run() {} });`;

/** Installed by pnpm, with real packages: two that are ES modules, one that is CommonJS, and one that is both. */
const WORKSPACE: Sample = {
  files: {
    'pnpm-workspace.yaml': 'packages: [lib]',
    'package.json': JSON.stringify({
      type: 'module',
      dependencies: { lib: 'workspace:*', zod: '4', semver: '7', leven: '4' },
    }),
    'lib/package.json': JSON.stringify({
      name: 'lib',
      type: 'module',
      exports: { import: './index.ts' },
      dependencies: { zod: '4', 'string-width': '8' },
    }),
    'lib/index.ts': `import { z } from 'zod'; export { default as width } from 'string-width';
      export const Name: z.ZodString = z.string(); export { z };`,
    'main.ts': `import { Name, width, z as theirs } from 'lib'; import { z } from 'zod'; import leven from 'leven';
      import semver, { gt } from 'semver'; import major from 'semver/functions/major.js';
      import about from 'semver/package.json' with { type: 'json' };
      export default [theirs === z, Name.parse('a'), width('漢'), leven('a', 'b'), semver.gt === gt, major(about.version)];`,
  },
  gives: [true, 'a', 2, 1, true, 7],
  like: ['node', 'tsx'],
};

export default tool({
  desc: 'Run small projects under brood, tsx and the current Node, and compare them',
  mixins: [exec(), scratchFolder()],
  async run({ exec, scratch, print }) {
    const { node } = await currentNode(exec);
    const brood = inRepository('packages/cli/bin/brood.cjs');
    const commands = {
      brood: [process.execPath, brood],
      'brood on the current Node': [node, brood],
      node: [node, 'print.mts'],
      tsx: [node, '--import', import.meta.resolve('tsx'), 'print.mts'],
    };
    const env = { XDG_CACHE_HOME: join(scratch, 'cache'), TSX_DISABLE_CACHE: '1' };
    const samples = Object.entries({ ...CORPUS, 'a pnpm workspace': WORKSPACE });
    const faults: string[] = [];

    for (const [index, [title, sample]] of samples.entries()) {
      const cwd = writeFiles(join(scratch, `${index}`), {
        ...sample.files,
        'print.mts': PRINT,
        '.brood.ts': AS_TOOL,
      });
      for (const [name, target] of Object.entries(sample.links ?? {})) {
        mkdirSync(dirname(join(cwd, name)), { recursive: true });
        symlinkSync(target, join(cwd, name));
      }
      if (sample === WORKSPACE) await exec.capture(['pnpm', 'install', '--prefer-offline'], { cwd });
      const runs = Object.entries(commands).map(async ([name, command]) => {
        const { exitCode, stdout, stderr } = await exec.runWithCapture(command, {
          cwd,
          env,
          throwOnError: false,
        });
        const isRefused = sample.gives instanceof RegExp;
        const isRight = isRefused ? exitCode !== 0 : stdout === `${JSON.stringify(sample.gives)}\n`;
        if (isRight !== (name.startsWith('brood') || sample.like.some((peer) => peer === name)))
          faults.push(
            `${title}: ${name} ${isRight ? 'agrees, which the corpus does not say' : `gives ${stdout}${stderr}`}`,
          );
      });
      await Promise.all(runs);
    }
    if (faults.length > 0) throw new Error(faults.join('\n'));
    print(`${samples.length} projects: brood gives what tsx or Node gives, and refuses what both refuse.`);
  },
});
