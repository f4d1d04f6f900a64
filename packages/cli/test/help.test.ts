import { accept, arg, flag, tool } from '@brood/cli';
import stringWidth from 'string-width';
import { describe, expect, test } from 'vitest';
import { writeProgram } from '../../../test-support/program.ts';
import { scratch } from '../../../test-support/scratch.ts';
import { inTerminal } from '../../../test-support/terminal.ts';
import { call, saying } from './support/tools.ts';

const deploy = tool({
  desc: 'Deploy a build',
  longDesc: [
    'Copies the files to the target, and then restarts what runs there, one machine at a time.',
    ['app deploy prod   a.js'],
  ],
  aliases: ['d'],
  needs: ['db migrate'],
  groups: { speed: { type: 'atMostOne' } },
  flags: {
    jobs: flag('-j', '--jobs=N', {
      accept: accept.integer,
      default: 4,
      env: 'JOBS',
      desc: 'How many at once',
    }),
    token: flag('--token=T', { required: true }),
    fast: flag({ group: 'speed' }),
    debug: flag({ hidden: true }),
  },
  args: { target: arg.required({ accept: ['staging', 'prod'] }), files: arg.remaining() },
  run() {},
});
const root = {
  tools: {
    deploy,
    db: tool({ tools: { migrate: saying('', { desc: 'Change the schema' }) } }),
    _secret: saying(''),
  },
};

test("a tool's page", async () => {
  expect(
    (await call(root, 'deploy --help', { env: { COLUMNS: '70' } })).stdout,
  ).toBe(`app deploy - Deploy a build

Usage: app deploy [flags] --token=T TARGET [FILES...]

Copies the files to the target, and then restarts what runs there, one
machine at a time.

  app deploy prod   a.js

Arguments:
  TARGET          (one of: staging, prod)
  [FILES...]

Flags:
  -j, --jobs=N    How many at once (an integer; default: 4; env: JOBS)
      --token=T   (required)

Speed (at most one):
      --fast

Common flags:
  -h, -?, --help  Show this help
      --usage     Show how to call it, in short
  -v, --verbose   Log more (repeatable)
  -q, --quiet     Log less (repeatable)

Also called: d
Runs first: db migrate
`);
});

test.each(['deploy --bad -h', 'deploy -?', '--help deploy'])(
  '"%s" is help, whatever else is wrong',
  async (line) => {
    expect(await call(root, line)).toEqual({
      exitCode: 0,
      stdout: expect.stringMatching(/^app deploy - /),
      stderr: '',
    });
  },
);

test.each([
  ['--tools', ['db', 'db migrate', 'deploy, d']],
  ['--no-recursive', ['db', 'deploy, d']],
  ['--all --no-recursive', ['_secret', 'db', 'deploy, d']],
  ['--search SCHEMA', ['db migrate']],
  ['db --tools', ['migrate']],
])('"%s" lists %j', async (line, names) => {
  const { stdout } = await call(root, line);
  expect([...stdout.matchAll(/^ {2}(\S.*?)(?: {2}|$)/gm)].map(([, name]) => name)).toEqual(names);
});

test('--usage is the usage alone', async () => {
  expect((await call(root, 'deploy --usage')).stdout).toBe(
    'Usage: app deploy [flags] --token=T TARGET [FILES...]\n',
  );
});

test('columns line up and lines fit, with wide characters', async () => {
  const tools = {
    構築: saying('', { desc: `|${'漢字'.repeat(30)}` }),
    'é👍': saying('', { desc: '| b' }),
    plain: saying('', { desc: '| c' }),
  };
  const lines = (await call({ tools }, '--tools', { env: { COLUMNS: '40' } })).stdout.split('\n');
  expect(lines.filter((line) => line.includes('|')).map((line) => stringWidth(line.split('|')[0]))).toEqual([
    9, 9, 9,
  ]);
  expect(Math.max(...lines.map((line) => stringWidth(line)))).toBeLessThanOrEqual(40);
});

test('a long description may be a file', async () => {
  const file = scratch({ text: '\ufeffFrom a\r\nfile.\r\n' })('text');
  expect((await call({ longDesc: { file } })).stdout).toContain('\nFrom a file.\n');
});

describe('on a terminal', () => {
  const show = async (setup: string) => {
    const file = writeProgram(
      "import { Cli, tool } from '@brood/cli'; await new Cli().addTools(tool({ desc: 'Mine' })).main();",
    );
    const env = { TERM: 'xterm', NO_COLOR: '', FORCE_COLOR: '', PAGER: 'sed s/^/paged:/' };
    return (await inTerminal(`${setup} '${process.execPath}' '${file}' --help`, { env }).ended).screen;
  };

  test('it is in colour, unless NO_COLOR is set', async () => {
    expect(await show('stty rows 50;')).toContain('\x1b[36m--help');
    expect(await show('stty rows 50; NO_COLOR=1')).toMatch(/^main - Mine\n/);
  });

  test('it goes to the pager only if it does not fit', async () => {
    expect(await show('stty rows 5;')).toMatch(/^paged:/);
    expect(await show('stty rows 5; PAGER=absent')).toContain('Mine');
  });
});

test('help has long descriptions of groups, names of acceptors, and lines that are never wrapped', async () => {
  const line = `${'a  b '.repeat(20)}c`;
  const root = {
    desc: [line],
    groups: { colors: { longDesc: 'About colours.' } },
    flags: {
      tint: flag({ group: 'colors', desc: [line], accept: accept.named('a hex number', /[\da-f]+/) }),
    },
    run() {},
  };
  const { stdout } = await call(root, '--help');
  expect(stdout.split(line)).toHaveLength(3);
  expect(stdout).toMatch(/Colors:\n {2}About colours\.\n\n +--tint=TINT.*\(a hex number\)/s);
  expect((await call(root, '--tint z')).stderr).toContain('expected a hex number');
});
