import { deepEqual, equal, match } from 'node:assert/strict';
import { FailedError, isolate, MemorySink, SerializationError, TimeoutError } from '@brood/runner';
import { rejection } from '../support/rejection.js';

export default {
  async 'carries values both ways'() {
    const value = { map: new Map([[1n, new Date(5)]]), bytes: Buffer.alloc(2 ** 20, 'ab'), text: 'é' };
    deepEqual(await isolate((given) => given, { args: [value] }), value);
  },

  async "throws the function's error"() {
    const fails = () => Promise.reject(Object.assign(new RangeError('too far'), { code: 'FAR' }));
    const { message, code } = await rejection(RangeError, () => isolate(fails));
    deepEqual([message, code], ['too far', 'FAR']);
  },

  async 'leaves stdin and stdout to the function'() {
    const stdout = new MemorySink();
    const echo = async () => {
      for await (const chunk of process.stdin) process.stdout.write(chunk);
    };
    await isolate(echo, { input: 'through', stdout });
    equal(stdout.text(), 'through');
  },

  async 'lets the function import from its file'() {
    equal(await isolate(async () => typeof (await import('../support/rejection.js')).rejection), 'function');
  },

  async "calls a module's export"({ file }) {
    const module = file('double.mjs', 'export const double = (n) => 2 * n');
    equal(await isolate({ module, export: 'double' }, { args: [21] }), 42);
  },

  async 'ends a busy loop'() {
    const spin = () => {
      for (;;);
    };
    await rejection(TimeoutError, () => isolate(spin, { timeout: 1000 }));
  },

  async 'reports an exit'() {
    equal((await rejection(FailedError, () => isolate(() => process.exit(5)))).result.exitCode, 5);
  },

  async 'throws what a callback throws, and a rejection that nobody handles'() {
    const late = () => new Promise(() => setTimeout(() => JSON.parse('{')));
    await rejection(SyntaxError, () => isolate(late));
    await rejection(URIError, () => isolate(() => new Promise(() => void Promise.reject(new URIError()))));
  },

  async 'explains a variable from outside'() {
    const outside = Math.random();
    match((await rejection(SerializationError, () => isolate(() => outside))).message, /uses outside from/);
  },
};
