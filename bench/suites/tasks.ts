import { equal } from 'node:assert/strict';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeFiles } from '../../test-support/files.ts';
import { type Cost, interleave, type Lab, type Sampler } from '../measure.ts';
import { figure, type Report, ratio, type Target } from '../report.ts';

const TASKS = 50;
/** As in the growth suite. */
const LINEAR = 15;

const installed = (path: string): string => join(import.meta.dirname, '..', path);
const names = Array.from({ length: TASKS }, (_, index) => `t${index}`);
const each = <Value>(make: (name: string) => Value) =>
  Object.fromEntries(names.map((name) => [name, make(name)]));
/** It also notes that it ran, by which a wrong skip or a needless run is known. */
const lineOf = (name: string): string => `cat src/${name}/0.txt >out/${name} && echo ${name} >>ran.log`;

interface Contender {
  readonly files: Readonly<Record<string, string>>;
  command(lab: Lab, name: string, project: string): { words: string[]; env?: Record<string, string> };
  readonly neverSkips?: true;
}

const CONTENDERS: Readonly<Record<string, Contender>> = {
  brood: {
    files: {
      '.brood.ts': `import { task, tool } from '@brood/cli';
export default tool({ truncateLoadPath: true, tools: {
  nothing: task('true'),
  all: tool({ needs: ${JSON.stringify(names)} }),
  ${names.map((name) => `${name}: task('${lineOf(name)}', { inputs: ['src/${name}/**'], outputs: ['out/${name}'] }),`).join('\n')}
} });`,
    },
    command: ({ node }, name) => ({ words: [node, installed('../packages/cli/bin/brood.cjs'), name] }),
  },
  wireit: {
    files: {
      'package.json': JSON.stringify({
        scripts: { nothing: 'wireit', all: 'wireit', ...each(() => 'wireit') },
        wireit: {
          nothing: { command: 'true' },
          all: { dependencies: names },
          ...each((name) => ({ command: lineOf(name), files: [`src/${name}/**`], output: [`out/${name}`] })),
        },
      }),
    },
    command: ({ node }, name, project) => ({
      words: [node, installed('node_modules/.bin/wireit')],
      env: {
        npm_lifecycle_event: name,
        npm_package_json: join(project, 'package.json'),
        npm_config_user_agent: 'npm/10.0.0',
      },
    }),
  },
  turbo: {
    files: {
      'package.json': JSON.stringify({
        name: 'project',
        packageManager: 'npm@10.0.0',
        scripts: { nothing: 'true', ...each(lineOf) },
      }),
      'package-lock.json': JSON.stringify({
        name: 'project',
        lockfileVersion: 3,
        packages: { '': { name: 'project' } },
      }),
      'turbo.json': JSON.stringify({
        tasks: {
          nothing: { cache: false },
          all: { dependsOn: names, inputs: ['package.json'] },
          ...each((name) => ({ inputs: [`src/${name}/**`], outputs: [`out/${name}`] })),
        },
      }),
    },
    command: ({ node }, name) => ({
      words: [node, installed('node_modules/.bin/turbo'), 'run', name],
      env: {
        TURBO_TELEMETRY_DISABLED: '1',
        TURBO_NO_UPDATE_NOTIFIER: '1',
        npm_config_update_notifier: 'false',
      },
    }),
  },
  just: {
    files: {
      justfile: `nothing:\n  true\nall: ${names.join(' ')}\n${names.map((name) => `${name}:\n  ${lineOf(name)}\n`).join('')}`,
    },
    command: (_, name) => ({ words: ['just', name] }),
    neverSkips: true,
  },
};

export async function tasks(lab: Lab, { files = 10_000, rounds = 11 } = {}): Promise<Report> {
  const hasJust = (await lab.runner.runWithCapture(['just', '--version'], { throwOnError: false })).ok;
  const present = Object.entries(CONTENDERS).filter(([name]) => name !== 'just' || hasJust);
  const rows = [['Task runners, in ms', ...present.map(([name]) => name)]];
  const targets: Target[] = [];
  const measured: Map<string, Cost>[] = [];

  for (const count of [files, 10 * files]) {
    const folder = join(lab.scratch, `tasks-${count}`);
    for (const [name, contender] of present) await prepare(lab, join(folder, name), contender, count);
    const over = `${TASKS} tasks over ${count.toLocaleString('en')} files`;
    const works: [string, Work][] = [
      [`${over}, nothing changed`, 'unchanged'],
      [`${over}, one changed`, 'changed'],
    ];
    if (count === files) works.unshift(['A task that does nothing', 'nothing']);
    for (const [what, work] of works) {
      const samplers = present.map(([name, contender]): [string, Sampler] => [
        name,
        sampler(lab, join(folder, name), contender, work),
      ]);
      await interleave(2, samplers);
      const costs = await interleave(rounds, samplers);
      rows.push([what, ...[...costs.values()].map(({ time }) => figure(time))]);
      targets.push([`${what}: to wireit`, ratio(costs, 'brood', ['wireit']), 0.5]);
      if (work !== 'unchanged') continue;
      targets.push([`${what}: to turbo`, ratio(costs, 'brood', ['turbo']), 1]);
      measured.push(costs);
    }
    rmSync(folder, { recursive: true });
  }
  const [small = Number.NaN, large = Number.NaN] = measured.map((costs) => costs.get('brood')?.time);
  targets.push(['Skipping among ten times the files: how time grows', large / small, LINEAR]);
  return { title: 'Task runners', rows, targets };
}

type Work = 'nothing' | 'unchanged' | 'changed';

async function prepare(lab: Lab, project: string, contender: Contender, count: number): Promise<void> {
  const sources = Array.from({ length: count }, (_, index) => [
    `src/${names[index % TASKS]}/${Math.floor(index / TASKS)}.txt`,
    `File ${index}\n`.repeat(40),
  ]);
  const ignored = 'out\nran.log\n.turbo\n.wireit\n';
  writeFiles(project, {
    ...Object.fromEntries(sources),
    ...contender.files,
    '.gitignore': ignored,
    'out/.keep': '',
  });
  const git = 'git -c user.name=bench -c user.email=bench@example.com -c gc.auto=0 -c maintenance.auto=false';
  if (!contender.neverSkips)
    await lab.runner.capture(`git init -q && git add -A && ${git} commit -qm Start`, { cwd: project });
  const { words, env } = contender.command(lab, 'all', project);
  await lab.runner.capture(words, { cwd: project, env });
}

function sampler(lab: Lab, project: string, contender: Contender, work: Work): Sampler {
  const { words, env } = contender.command(lab, work === 'nothing' ? 'nothing' : 'all', project);
  let edits = 0;
  return async () => {
    writeFileSync(join(project, 'ran.log'), '');
    if (work === 'changed') writeFileSync(join(project, 'src/t7/0.txt'), `Edit ${++edits}`);
    const { elapsed } = await lab.runner.runWithCapture(words, { cwd: project, env });
    const ran = work === 'nothing' ? [] : contender.neverSkips ? names : work === 'changed' ? ['t7'] : [];
    equal(readFileSync(join(project, 'ran.log'), 'utf8'), ran.map((name) => `${name}\n`).join(''));
    if (work === 'changed') equal(readFileSync(join(project, 'out/t7'), 'utf8'), `Edit ${edits}`);
    return { time: elapsed };
  };
}
