import { chmodSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { FailedError, pipeline, SignaledError, SpawnError, secret, sh } from '@brood/runner';
import { expect, test, vi } from 'vitest';
import { rejection, until } from '../../../../test-support/processes.ts';
import { scratch } from '../../../../test-support/scratch.ts';
import { allPids, commandOf, sleepersOf } from '../../../../test-support/sleepers.ts';
import { farRunner } from './far-side.ts';

test('words stay text', async () => {
  const words = [
    '',
    ' a  b ',
    "it's",
    '"',
    '\\',
    '\\n',
    '$(exit)',
    '`exit`',
    '!!',
    '*',
    '~',
    '{a,b}',
    '\n}\n',
    '-n',
    'é😀',
    '\x01\x10\x7f',
  ];
  const far = farRunner();
  expect(await far.capture(['printf', '%s\\0', ...words])).toBe(words.map((word) => `${word}\0`).join(''));
  expect(await far.capture(sh`printf %s ${words.join('')} | cat`)).toBe(words.join(''));
});

test("cwd, env and umask are the far side's, and our own variables stay here", async () => {
  const path = scratch({ "it's -here/file": '' });
  vi.stubEnv('OURS', 'ours');
  const far = farRunner({ env: { A: "a'\n$b", IFS: 'x', N: 1 } }).with({ cwd: path("it's -here") });
  const line = 'printf "%s|" "$PWD" "$A" "$N" "$OURS" "$(umask)" *';
  const output = await far.capture(line, { env: { N: null }, umask: 0o27 }).finally(vi.unstubAllEnvs);
  expect(output).toBe(`${path("it's -here")}|a'\n$b|||0027|file|`);
  const only = await far.capture(['env'], { inheritEnv: false, env: { A: 'b' } });
  expect(
    only
      .split('\n')
      .filter((each) => !/^(?:$|SHLVL=|_=|PWD=)/.test(each))
      .sort(),
  ).toEqual(['A=b', 'IFS=x', 'N=1']);
});

test('.. in cwd is the parent of the directory, not of the link to it', async () => {
  const path = scratch({ 'releases/one/file': '' });
  symlinkSync('releases/one', path('current'));
  const far = farRunner();
  expect(await far.capture(['ls'], { cwd: `${path('current')}/..` })).toBe('one\n');
  expect(await rejection(far.capture(['ls'], { cwd: `${path('gone')}/..` }))).toBeInstanceOf(SpawnError);
});

test('the values of env are in no command line', async () => {
  const { sleep, pids } = sleepersOf();
  const value = `hush${process.pid}`;
  await using _child = farRunner().start(sleep, { env: { TOKEN: value } });
  const pid = await until(() => pids()[0]);
  expect(readFileSync(`/proc/${pid}/environ`, 'utf8')).toContain(`TOKEN=${value}\0`);
  expect(allPids().map(commandOf).join()).not.toContain(value);
});

test("an exit code is the command's, even 255 or one that a signal would give", async () => {
  const far = farRunner({ throwOnError: false });
  const codes = [1, 126, 127, 130, 137, 255];
  const results = await Promise.all(codes.map((code) => far.runWithCapture(`exit ${code}`)));
  expect(results).toMatchObject(codes.map((exitCode) => ({ exitCode, signal: null, stderr: '' })));
  for (const { error } of results) expect(error).toBeInstanceOf(FailedError);
});

test('a signal is reported as one, even if the command sent it to its whole group', async () => {
  const far = farRunner({ throwOnError: false });
  const results = await Promise.all(
    ['kill -KILL $$', 'kill -TERM 0'].map((line) => far.runWithCapture(line)),
  );
  expect(results).toMatchObject([
    { exitCode: null, signal: 'SIGKILL', stderr: '', error: expect.any(SignaledError) },
    { exitCode: null, signal: 'SIGTERM', stderr: '' },
  ]);
});

test('what cannot start is a SpawnError that says why', async () => {
  const path = scratch({ plain: '', script: '#!/no/such/shell\n' });
  chmodSync(path('script'), 0o755);
  const far = farRunner({ throwOnError: false });
  const cases = [
    [['no-such-program'], {}, 'the program no-such-program was not found in PATH', 'ENOENT'],
    [['cd'], {}, 'the program cd was not found in PATH', 'ENOENT'],
    [[path('plain')], {}, 'is not executable', 'EACCES'],
    [[path('script')], {}, 'its interpreter /no/such/shell does not exist', 'ENOENT'],
    [['true'], { cwd: path('gone') }, `the working directory ${path('gone')} does not exist`, 'ENOENT'],
    [['true'], { cwd: path('plain') }, 'is not a directory', 'ENOTDIR'],
    [pipeline(['touch', path('ran')], ['no-such-program']), {}, 'no-such-program was not found', 'ENOENT'],
  ] as const;
  const check = async ([command, options, why, code]: (typeof cases)[number]) => {
    const { error, pid } = await far.runWithCapture(command, options);
    expect(error).toBeInstanceOf(SpawnError);
    expect(error).toMatchObject({ message: expect.stringContaining(why), cause: { code } });
    expect(error?.message).toContain(`Command on ${far.host} could not start`);
    expect(pid).toBeUndefined();
  };
  await Promise.all(cases.map(check));
  expect(existsSync(path('ran'))).toBe(false);
});

test('a pipeline runs in one far shell, and each stage has its status', async () => {
  const far = farRunner();
  const early = await far.runWithCapture(pipeline(['yes'], 'echo warned >&2; head -n 2', ['tr', 'y', 'n']));
  expect(early).toMatchObject({ stdout: 'n\nn\n', stderr: 'warned\n' });
  expect(early.stages).toMatchObject([{ signal: 'SIGPIPE' }, { exitCode: 0 }, { exitCode: 0 }]);
  const failed = await rejection(
    far.capture(pipeline('echo $(readlink /proc/$$/fd/1) >&2; exit 3', 'cat; readlink /proc/$$/fd/0')),
  );
  expect(failed.message).toContain('failed with exit code 3 in stage 1 of 2');
  expect(failed.result.stdout).toMatch(/^pipe:/);
  expect(failed.result.stderr).toBe(failed.result.stdout);
});

test('results, errors and logs name the host, and mask secrets', async () => {
  const logged: string[] = [];
  const hosts = new Set<unknown>();
  const log = (line: string) => logged.push(line);
  const far = farRunner({ logger: { info: log, debug: log }, recorder: ({ host }) => hosts.add(host) });
  const bound = far.bindCommand(['sh', '-c', 'echo "$0 $KEY"; exit 2'], { env: { KEY: secret('k3y') } });
  const error = await rejection(bound.capture([secret('s3cret')], { name: 'leak' }));
  expect(error.result).toMatchObject({ host: far.host, stdout: 's3cret k3y\n' });
  expect(error.message).toContain(`Command leak on ${far.host} failed with exit code 2`);
  expect(logged).toHaveLength(3);
  expect(logged[1]).toBe(`[leak on ${far.host}] stdout: *** ***`);
  expect(error.message + logged).not.toMatch(/s3cret|k3y/);
  expect([...hosts]).toEqual([far.host]);
});
