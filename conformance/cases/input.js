import { equal, ok } from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { capture, runWithCapture, start } from '@brood/runner';

const COPY = 'process.stdin.pipe(process.stdout)';

export default {
  async 'is empty under capture'({ script }) {
    equal(await capture(script(COPY)), '');
  },

  async 'may be text, lines, a stream or a file'({ script, file }) {
    const copy = script(COPY);
    equal(await capture(copy, { input: 'é\r\n\x1a\0' }), 'é\r\n\x1a\0');
    equal(await capture(copy, { input: ['a', 'b'] }), 'a\nb\n');
    equal(await capture(copy, { input: Readable.from(['no', 'de']) }), 'node');
    equal(await capture(copy, { input: new Blob(['web']).stream() }), 'web');
    equal(await capture(copy, { stdin: { file: file('input', 'filed') } }), 'filed');
  },

  async 'flows while the output does'({ script }) {
    const input = randomBytes(2 ** 21);
    ok(input.equals((await runWithCapture(script(COPY), { input })).stdoutBytes));
  },

  async 'may go unread'({ script }) {
    equal(await capture(script(`console.log('done')`), { input: Buffer.alloc(2 ** 22) }), 'done\n');
  },

  async 'is let go if it never ends'({ script }) {
    const input = new Readable({ read() {} });
    equal(await capture(script(`console.log('done')`), { input }), 'done\n');
  },

  async 'answers a dialog'({ script }) {
    const asks = script(`
      process.stdout.write('name? ');
      process.stdin.once('data', (name) => process.stdout.write('hello ' + name));`);
    equal(await capture(asks, { dialog: [{ expect: /name\? $/, send: 'Ada' }] }), 'name? hello Ada\n');
  },

  async 'can be written to a running child'({ script }) {
    const child = start(script(COPY), { stdin: 'pipe', capture: true });
    child.stdin.write('one ');
    child.stdin.end('two');
    equal((await child.wait()).stdout, 'one two');
  },
};
