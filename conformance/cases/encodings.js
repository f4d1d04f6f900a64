import { deepEqual, equal } from 'node:assert/strict';
import { capture, runWithCapture } from '@brood/runner';

const PRINT = `process.stdout.write(Buffer.from(process.argv[2], 'hex'))`;

export default {
  async 'a legacy code page and UTF-16 are decoded'({ script }) {
    equal(await capture(script(PRINT, '636166e980'), { encoding: 'cp1252' }), 'café€');
    equal(await capture(script(PRINT, 'fffee9003dd800de'), { encoding: 'utf16le' }), 'é😀');
  },

  async 'a bad byte is marked, and kept'({ script }) {
    const { stdout, stdoutValid, stdoutBytes } = await runWithCapture(script(PRINT, '61ff0d0a'));
    deepEqual([stdout, stdoutValid, stdoutBytes.toString('hex')], ['a\ufffd\r\n', false, '61ff0d0a']);
  },

  async 'UTF-8 keeps its byte-order mark'({ script }) {
    equal(await capture(script(PRINT, 'efbbbf61')), '\ufeffa');
  },
};
