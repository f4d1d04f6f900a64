import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { exec, tool } from '@brood/cli';
import { writeFiles } from '../test-support/files.ts';
import { inRepository, scratchFolder } from './.lib/places.ts';
import { needPrograms } from './.lib/system-packages.ts';
import { terminalSvg } from './.lib/terminal-svg.ts';

const COLUMNS = 88;
const TYPED = [[], ['build'], ['test']];

const PROJECT = {
  'package.json': '{ "type": "module" }',
  'tsconfig.json':
    '{ "compilerOptions": { "rootDir": "src", "outDir": "dist", "module": "nodenext", "types": [] } }',
  'redis.conf': 'bind 127.0.0.1\nport 6390\nsave ""\nlogfile /dev/null\n',
  'src/ping.ts': `export const ping: string = 'PING\\r\\n';`,
  'test/ping.js': `import { match } from 'node:assert/strict';
    import { connect } from 'node:net';
    import { text } from 'node:stream/consumers';
    import { test } from 'node:test';
    import { ping } from '../dist/ping.js';
    test('redis answers', async () => match(await text(connect(6390, '127.0.0.1').end(ping)), /PONG/));`,
};

export default tool({
  desc: "Run the README's tool file in a terminal, and draw the README's picture from that",
  mixins: [exec({ exitOnError: true }), scratchFolder()],
  async run({ exec, scratch, print }) {
    await needPrograms(['redis-server:redis-server']);
    const toolFile = /^\/\/ \.brood\.ts\n.*?(?=^```)/ms.exec(
      readFileSync(inRepository('README.md'), 'utf8'),
    )?.[0];
    if (!toolFile) throw new Error('The README has no block that starts with "// .brood.ts"');
    writeFiles(scratch, { ...PROJECT, '.brood.ts': toolFile });

    const PATH = [inRepository('node_modules/.bin'), process.env.PATH].join(delimiter);
    const env = { PATH, TERM: 'xterm-256color', NO_COLOR: undefined, CI: undefined };
    let screen = '';
    for (const words of TYPED) {
      const command = [process.execPath, inRepository('entry/brood.cjs'), ...words];
      screen += `\x1b[32m❯\x1b[0m \x1b[1m${['brood', ...words].join(' ')}\x1b[0m\n`;
      screen += await exec.capture(command, { cwd: scratch, env, pty: { columns: COLUMNS, rows: 40 } });
    }
    print(screen);
    writeFileSync(inRepository('docs/terminal.svg'), terminalSvg(screen, COLUMNS));
  },
});
