import { deepEqual, throws } from 'node:assert/strict';
import { OptionError, ProcessIOError, start } from '@brood/runner';
import { rejection } from '../support/rejection.js';

const ANSWER_ONCE = `process.once('message', (message) => process.send({ message }, () => process.disconnect()))`;

async function exchange(command, ipc, message, isRefused) {
  if (isRefused) return throws(() => start(command, { ipc }), OptionError);
  const child = start(command, { ipc, stderr: 'inherit' });
  await child.send(message);
  await child.wait();
  const received = [];
  for await (const each of child.messages) received.push(each);
  deepEqual(received, [{ message }]);
  await rejection(ProcessIOError, () => child.send(message));
}

export default {
  'JSON goes both ways, and waits to be read': ({ script, differs }) =>
    exchange(script(ANSWER_ONCE), true, ['é\n'.repeat(100_000)], differs('no-ipc')),

  'structured clones go both ways': ({ script, differs }) =>
    exchange(
      script(ANSWER_ONCE),
      'advanced',
      new Map([[1n, Buffer.from('a')]]),
      differs('no-ipc') || differs('json-messages'),
    ),
};
