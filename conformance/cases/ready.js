import { equal, match } from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { FailedError, SpawnError, start, TimeoutError } from '@brood/runner';
import { rejection } from '../support/rejection.js';

const SERVER = `import { createServer } from 'node:http';
  import { writeFileSync } from 'node:fs';
  const server = createServer((_, response) => response.end()).listen(Number(process.argv[2]), '127.0.0.1', () => {
    writeFileSync('up', '');
    console.log('\\x1b[1mport\\x1b[0m', server.address().port);
  });`;

async function listening() {
  const server = createServer((socket) => socket.on('error', () => {}).end()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { server, port: server.address().port };
}

export default {
  async 'waits for text, a port, a URL, a file and a function'({ script, folder }) {
    const { server, port } = await listening();
    await once(server.close(), 'close');
    const ready = [/port (\d+)/, { port }, { url: `http://localhost:${port}/` }, { file: 'up' }, () => true];
    const child = start(script(SERVER, String(port)), { ready, cwd: folder, readyTimeout: 0 });
    try {
      equal((await child.ready())[1], String(port));
    } finally {
      await child.stop();
    }
  },

  async 'names a port that answers before the start'({ script, folder }) {
    const { server, port } = await listening();
    const error = await rejection(SpawnError, () =>
      start(script(SERVER, String(port)), { ready: { port }, cwd: folder }).ready(),
    );
    server.close();
    match(error.message, new RegExp(`port ${port} answered before the start`));
  },

  async 'rejects if the command ends first, or takes too long'({ script }) {
    const ended = await rejection(FailedError, () =>
      start(script('console.error("no config")'), { ready: 'up', readyTimeout: 0 }).ready(),
    );
    match(ended.message, /no config/);
    const child = start(script('setInterval(() => {}, 1000)'), { ready: 'up', readyTimeout: 100 });
    await rejection(TimeoutError, () => child.ready());
    equal(child.running, false);
  },
};
