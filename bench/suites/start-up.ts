import { equal } from 'node:assert/strict';
import { dirname, join } from 'node:path';
import { writeFiles } from '../../test-support/files.ts';
import {
  type Cost,
  contender,
  interleave,
  type Lab,
  NATIVE,
  PEERS,
  PORTABLE,
  program,
  type Sampler,
} from '../measure.ts';
import { comparison, type Report, ratio } from '../report.ts';

const EMPTY = 'empty script';
const installed = (path: string): string => join(import.meta.dirname, '..', path);

function write({ scratch }: Lab, name: string, content: string): string {
  return join(writeFiles(scratch, { [name]: content }), name);
}

/** Times a command from its start to its end, and checks what it printed. */
function starting({ runner }: Lab, command: readonly string[], expected: string, cwd?: string): Sampler {
  return async () => {
    const { elapsed, stdout } = await runner.runWithCapture(command, { cwd });
    equal(stdout, expected);
    return { time: elapsed };
  };
}

/** The first round fills caches, and is not counted. */
async function againstEmpty(
  lab: Lab,
  rounds: number,
  samplers: [string, Sampler][],
): Promise<Map<string, Cost>> {
  samplers.unshift([EMPTY, starting(lab, [lab.node, write(lab, 'empty.js', '')], '')]);
  await interleave(1, samplers);
  return interleave(rounds, samplers);
}

export async function imports(lab: Lab): Promise<Report> {
  const importing = (name: string, index: number): [string, Sampler] => [
    name,
    starting(lab, [lab.node, write(lab, `import-${index}.js`, `import '${name}';`)], ''),
  ];
  const costs = await againstEmpty(lab, 101, ['@brood/core', '@brood/runner', ...PEERS].map(importing));
  return {
    ...comparison('Import the library', costs, EMPTY),
    targets: [['Import the runner: to tinyexec', ratio(costs, '@brood/runner', ['tinyexec']), 1]],
  };
}

/** Whole processes that import a contender, and call its function `call` once. */
export function callingOnce(lab: Lab, names: readonly string[], call: string): [string, Sampler][] {
  return names.map((name) => {
    const { file, env } = contender(name);
    const source = `import { ${call} } from '../contenders/${file}.js'; console.log(await ${call}(['echo', 'hi']));`;
    const command = [lab.node, write(lab, `${call}-${file}.js`, source)];
    return [name, starting({ ...lab, runner: lab.runner.with({ env }) }, command, 'hi\n\n')];
  });
}

export async function once(lab: Lab): Promise<Report> {
  const costs = await againstEmpty(lab, 61, callingOnce(lab, [NATIVE, PORTABLE, ...PEERS], 'text'));
  return {
    ...comparison('Import it, and run one command', costs, EMPTY),
    targets: [NATIVE, PORTABLE].map((name) => [
      `One command, whole process: ${name} to tinyexec`,
      ratio(costs, name, ['tinyexec']),
      1,
    ]),
  };
}

export async function hello(lab: Lab): Promise<Report> {
  const greeting = (name: string): [string, Sampler] => [
    name,
    starting(lab, [lab.node, program(`hello/${name.toLowerCase()}.js`), 'you', '--shout'], 'Hello, YOU!\n'),
  ];
  const costs = await againstEmpty(lab, 101, ['Brood', 'commander', 'citty', 'yargs'].map(greeting));
  return {
    ...comparison('Run a hello-world executable', costs, EMPTY),
    targets: [['Hello world: to citty', ratio(costs, 'Brood', ['citty']), 1.05]],
  };
}

export async function task(lab: Lab): Promise<Report> {
  const source = (word: string): string => `import { tool } from '@brood/cli';
const word: string = '${word}';
export default tool({ desc: 'Print a word', run: ({ print }) => print(word) });
`;
  const among = (count: number): Sampler => {
    for (let index = 1; index < count; index++)
      write(lab, `${count}/.brood/tool${index}.ts`, source(`${index}`));
    const project = join(write(lab, `${count}/.brood/hi.ts`, source('hi')), '../..');
    // Otherwise the tools of this repository, further up, would be searched too.
    write(
      lab,
      `${count}/.brood.ts`,
      "import { tool } from '@brood/cli';\nexport default tool({ truncateLoadPath: true });",
    );
    return starting(lab, [lab.node, installed('../packages/cli/bin/brood.cjs'), 'hi'], 'hi\n', project);
  };
  const linked = (): Sampler => {
    write(lab, 'linked/word.ts', "export const word: string = 'hi';");
    const root = `import { tool } from '@brood/cli';
import { word } from './word.ts';
export default tool({ truncateLoadPath: true, run: ({ print }) => print(word) });`;
    const project = dirname(write(lab, 'linked/.brood.ts', root));
    return starting(lab, [lab.node, installed('../packages/cli/bin/brood.cjs')], 'hi\n', project);
  };
  const script = (runner: string, name: string, content: string): Sampler =>
    starting(lab, [lab.node, installed(`node_modules/.bin/${runner}`), write(lab, name, content)], 'hi\n');
  const manifest = write(lab, 'npm/package.json', '{ "scripts": { "hi": "echo hi" } }');

  const [few, many] = ['brood, 10 tools', 'brood, 1,000 tools'];
  const costs = await againstEmpty(lab, 61, [
    [few, among(10)],
    [many, among(1000)],
    ['brood, with an import', linked()],
    ['npm run', starting(lab, ['npm', 'run', '--silent', 'hi'], 'hi\n', dirname(manifest))],
    ['zx', script('zx', 'zx.mjs', "echo('hi');")],
    ['tsx', script('tsx', 'tsx.ts', "const word: string = 'hi';\nconsole.log(word);")],
  ]);
  return {
    ...comparison('Run a task', costs, EMPTY),
    targets: [
      ['A TypeScript task: to an empty script', ratio(costs, few, [EMPTY]), 1.4],
      ['A task among 1,000 files: to one among 10', ratio(costs, many, [few]), 1.05],
    ],
  };
}
