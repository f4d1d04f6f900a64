import { arg, exec, tool } from '@brood/cli';
import { expect, test } from 'vitest';
import { isAlive, until } from '../../../test-support/processes.ts';
import { call, cliOf, saying } from './support/tools.ts';

function graph(needs: Record<string, string[]>, work = {}) {
  const toolOf = (name) =>
    tool({
      needs: needs[name],
      mixins: [exec()],
      args: { rest: arg.remaining() },
      run: work[name] ?? (({ print, args }) => print(name, ...args)),
    });
  return { tools: Object.fromEntries(Object.keys(needs).map((name) => [name, toolOf(name)])) };
}

test('a tool that two others need runs once, first', async () => {
  expect((await call(graph({ a: ['b', 'c'], b: ['d'], c: ['d'], d: [] }), 'a')).stdout).toMatch(
    /^d\n(b\nc|c\nb)\na\n$/,
  );
});

test('other arguments make another task, and another invocation starts afresh', async () => {
  const cli = cliOf(graph({ a: ['b 1', 'b 2', 'b 1'], b: [] }));
  for (const _ of [1, 2]) expect((await call(cli, 'a')).stdout).toBe('b 1\nb 2\na\n');
});

test('independent needs run side by side', async () => {
  let arrived = 0;
  const meet = () => ++arrived && until(() => arrived === 2);
  expect((await call(graph({ a: ['b', 'c'], b: [], c: [] }, { b: meet, c: meet }), 'a')).stdout).toBe('a\n');
});

test.each([
  [{ a: ['d', 'b'], b: ['c'], c: ['b'], d: [] }, 'these tools need each other: b -> c -> b'],
  [{ a: ['d', 'b'], b: ['none'], d: [] }, '"needs" names no tool: a -> b -> none'],
])('a bad graph shows its chain before anything runs', async (needs, message) => {
  expect(await call(graph(needs), 'a')).toEqual({
    exitCode: 1,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test('a failure stops the rest, leaves no process, and gives its exit code', async () => {
  let pid = 0;
  const work = {
    b: ({ exec }) =>
      exec.run('sleep 300 & echo $!; wait', {
        stdout: (bytes) => {
          pid = Number(bytes);
        },
      }),
    c: ({ exit }) => until(() => pid).then(() => exit(5)),
  };
  const result = await call(graph({ a: ['b', 'c'], b: [], c: [] }, work), 'a');
  expect(result).toEqual({
    exitCode: 5,
    stdout: '',
    stderr: 'error: a needs c, which failed with exit code 5\n',
  });
  expect(isAlive(pid)).toBe(false);
});

test('needs do not run for help or a usage error', async () => {
  const root = graph({ a: ['b'], b: [] }, { b: ({ exit }) => exit(9) });
  expect([(await call(root, 'a -h')).exitCode, (await call(root, 'a --no')).exitCode]).toEqual([0, 2]);
});

test('a name that starts with ./ or ../ is sought beside the tool', async () => {
  const inner = { x: saying('inner'), a: tool({ delegateTo: './x 1' }), b: tool({ needs: ['../x'] }) };
  const root = { tools: { x: saying('outer'), db: tool({ tools: inner }) } };
  expect([(await call(root, 'db a 2')).stdout, (await call(root, 'db b')).stdout]).toEqual([
    'inner 1 2\n',
    'outer\n',
  ]);
});

test('a chain of needs may be longer than the stack is deep', async () => {
  const links = Array.from({ length: 3000 }, (_, at) => [`t${at}`, tool({ needs: [`t${at + 1}`] })]);
  const tools = { ...Object.fromEntries(links), t3000: saying('end') };
  expect(await call({ tools }, 't0')).toEqual({ exitCode: 0, stdout: 'end\n', stderr: '' });
});
