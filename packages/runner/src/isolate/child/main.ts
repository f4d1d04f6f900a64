// The program of an isolated process: it reads one task, runs it, sends one answer and exits.
import { decode } from '../decode.ts';
import { encode, explainUnclonable } from '../encode.ts';
import { type Answer, PROGRAM_VARIABLE, type Task } from '../protocol.ts';
import { receive, send } from './channel.ts';
import { capturedBy, loadTarget, Refusal } from './target.ts';

// Taken first, since the function may replace them.
const exit = process.exit.bind(process);
const { stdout, stderr } = process;
let answered = false;

async function call(task: Task, args: readonly unknown[]): Promise<Answer> {
  try {
    const target = await loadTarget(task);
    return { kind: 'returned', value: await target(...args) };
  } catch (error) {
    return failure(error, task);
  }
}

function failure(error: unknown, task: Task): Answer {
  if (error instanceof Refusal) return error.answer;
  return capturedBy(error, task) ?? { kind: 'threw', value: error };
}

/** Timers and sockets that the function left open must not keep its caller waiting, but its output must arrive. */
function finish(answer: Answer): void {
  if (answered) return;
  answered = true;
  send(encodeAnswer(answer));
  const flushes = [stdout, stderr]
    .filter((stream) => stream.writableLength > 0)
    .map((stream) => new Promise((resolve) => stream.write('', resolve)));
  void Promise.all(flushes).then(() => exit(0));
}

function encodeAnswer(answer: Answer): Buffer {
  try {
    return encode(answer);
  } catch (error) {
    const reason = explainUnclonable(error, `What the function ${answer.kind}`, 'value');
    return encode({ kind: 'unserializable', reason });
  }
}

/** Whether the function listens, besides us. `node:domain`, which Deno always loads, adds a listener that handles nothing. */
function isHandled(event: string): boolean {
  const listeners = (process as NodeJS.EventEmitter).listeners(event);
  return listeners.filter(({ name }) => name !== 'domainUncaughtExceptionClear').length > 1;
}

/** `node -e` makes globals of the built-in modules, so a captured `path` or `url` would be found, and be wrong. */
function removeEvalGlobals(): void {
  const { builtinModules } = process.getBuiltinModule('node:module');
  for (const name of [...builtinModules, 'exports', 'require', '__dirname', '__filename']) {
    if (!['console', 'crypto', 'process'].includes(name)) Reflect.deleteProperty(globalThis, name);
  }
}

delete process.env[PROGRAM_VARIABLE];
// Node puts one of them back when this script ends, so the task starts after that.
setImmediate(() => {
  removeEvalGlobals();
  const task: Task = JSON.parse(receive().toString());
  const { args } = decode<{ args: unknown[] }>(receive());
  // Bun reports a last unhandled rejection only after this event.
  process.on('beforeExit', () => setImmediate(finish, { kind: 'stalled' }));
  process.on('uncaughtException', (error) => {
    if (!isHandled('uncaughtException')) finish(failure(error, task));
  });
  // Bun does not pass these on as uncaught exceptions.
  if (process.versions.bun) {
    process.on('unhandledRejection', (error) => {
      if (!isHandled('unhandledRejection')) process.emit('uncaughtException', error as Error);
    });
  }
  void call(task, args).then(finish);
});
