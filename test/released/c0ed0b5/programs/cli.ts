import assert from 'node:assert/strict';
import {
  accept,
  applyConfig,
  arg,
  Cli,
  ContextualError,
  defaultMiddleware,
  exec,
  flag,
  type Middleware,
  mixin,
  ToolError,
  terminal,
  tool,
  UsageError,
} from '@brood/cli';
import { completionTool, doTool } from '@brood/cli/builtins';
import { runTool } from '@brood/testing/cli';

const events: string[] = [];
const database = mixin({
  flags: { url: flag({ default: 'local', env: 'DATABASE' }) },
  init: ({ options }) => ({
    database: options.url,
    [Symbol.asyncDispose]: async () => void events.push('closed'),
  }),
});
const noting: Middleware = {
  run({ toolName }, next) {
    events.push(toolName.join(' '));
    return next();
  },
};

const root = tool({
  values: { company: 'acme' },
  tools: {
    do: doTool,
    completion: completionTool,
    greet: tool({
      desc: 'Greet people',
      aliases: ['hi'],
      groups: { volume: { type: 'atMostOne' } },
      flags: {
        shout: flag('-s', '--shout', { group: 'volume' }),
        whisper: flag({ group: 'volume' }),
        times: flag('-n', '--times=N', { accept: accept.range(1, 3, accept.integer), default: 1 }),
        language: flag({ accept: ['en', 'fr'], default: 'en' }),
        tag: flag({ handler: 'push' }),
        wait: flag({ accept: accept.duration }),
        color: flag({ default: true }),
      },
      args: { name: arg.required(), others: arg.remaining() },
      run({ options, print }) {
        const language: 'en' | 'fr' = options.language;
        const times: number = options.times;
        print(options.name, options.others.join('+'), language, times, options.shout, options.color);
        print(options.tag.join(), options.wait);
      },
    }),
    db: tool({
      tools: {
        migrate: tool({
          mixins: [database],
          run: ({ database, values, print }) => print(database, values.company),
        }),
        reset: tool({ needs: ['db migrate'], run: ({ exit }) => exit(5) }),
        latest: tool({ delegateTo: 'db migrate' }),
      },
    }),
    ask: tool({
      mixins: [terminal()],
      run: async ({ terminal, print }) => print(await terminal.ask('Who?')),
    }),
    shell: tool({
      parsing: false,
      mixins: [exec({ exitOnError: true })],
      run: ({ exec, args }) => exec.run(args.join(' ')),
    }),
    nested: tool({
      mixins: [exec()],
      async run({ exec, print }) {
        const error = await exec.captureTool('db reset').catch((thrown: unknown) => thrown);
        print(error instanceof ToolError && error.exitCode);
      },
    }),
    refuse: tool({ run: () => Promise.reject(new UsageError('Not so')) }),
    crash: () => tool({ run: () => Promise.reject(new Error('Crashed')) }),
  },
});

const cli = new Cli({
  name: 'app',
  version: '1.2.3',
  extraDelimiters: ':',
  middleware: [...defaultMiddleware(), applyConfig((definition) => definition), noting],
  errorHandler: (error) => (error instanceof ContextualError && error.toolName[0] === 'crash' ? 9 : 1),
}).addTools(root);

async function expect(line: string, exitCode: number, stdout: string | RegExp, options = {}): Promise<void> {
  const ended = await runTool(cli, line.split(' '), options);
  assert.equal(ended.exitCode, exitCode, `${line}: ${ended.stderr}`);
  if (typeof stdout === 'string') assert.equal(ended.stdout, stdout);
  else assert.match(ended.stdout, stdout);
}

await expect('db:migrate', 0, 'remote acme\n', { env: { DATABASE: 'remote' } });
assert.deepEqual(events, ['db migrate', 'closed']);
await expect(
  'hi Ada a b -sn2 --lang=fr --no-color --tag x --tag y --wait 2s',
  0,
  'Ada a+b fr 2 true false\nx,y 2000\n',
);
await expect('greet Ada -n4', 2, '');
await expect('greet Ada -s --whisper', 2, '');
await expect('greet --help', 0, /Greet people.*--times/s);
await expect('--version', 0, /1\.2\.3/);
await expect('db reset', 5, 'local acme\n');
await expect('db latest --url=given', 0, 'given acme\n');
await expect('do db migrate , shell echo two', 0, 'local acme\ntwo\n');
await expect('ask', 0, 'Ada\n', { input: ['Ada'] });
await expect('shell pwd; exit 7', 7, '/\n', { cwd: '/' });
await expect('nested', 0, '5\n');
await expect('refuse', 2, '');
await expect('crash', 9, '');
await expect('completion bash', 0, /complete /);
assert.equal((await cli.describeTool(['greet']))?.desc, 'Greet people');
assert.equal((await cli.listTools(['db'])).length, 3);

await cli
  .child({})
  .addTools(tool({ run: ({ print }) => print('done') }))
  .main();
