import type { Worker } from 'node:worker_threads';
import { keepForGood, reasonOf, SpawnError } from '@brood/core/internal';
import {
  type Answers,
  type Greeting,
  hear,
  type Line,
  type Report,
  say,
  type Task,
  type ToCaller,
  unpackError,
} from './protocol.ts';
import program from './worker/main.ts?thread';

/** Node tells of a Worker that could not start only through the event loop. */
const SECONDS_TO_START = 30;
const DESCRIPTORS_TO_START = 6;

/** There are several only if a function that one call ran, such as a logger, made a call of its own. */
const idle: Thread[] = [];

/**
 * Has a thread run the task, and answers its questions until it reports. What an answer throws is added to `held`.
 * It throws what refused the command.
 */
export function perform(task: Task, answers: Answers, held: unknown[]): Report {
  const thread = idle.pop() ?? keepForGood(() => new Thread(task.env));
  const last = thread.perform(task, answers, held);
  idle.push(thread);
  if (last.kind === 'refusal') throw unpackError(last.error, held);
  return last.report;
}

/** A Worker that lives as long as its maker, and keeps nothing alive. */
class Thread {
  readonly #worker: Worker;
  readonly #incoming: Line;
  readonly #outgoing: Line;

  constructor(env: Task['env']) {
    const { Worker, MessageChannel } = process.getBuiltinModule('node:worker_threads');
    const { port1, port2 } = new MessageChannel();
    const bells = [newBell(), newBell()] as const;
    this.#incoming = { port: port1, bell: bells[0] };
    this.#outgoing = { port: port1, bell: bells[1] };
    const workerData: Greeting = { port: port2, bells, from: import.meta.url, env };
    try {
      foresee();
      this.#worker = new Worker(reportingFailure(program()), {
        eval: true,
        workerData,
        transferList: [port2],
        // It loads nothing that we preload, unless that is how packages are found.
        ...(!process.versions.pnp && { execArgv: [], env: {} }),
        // Otherwise Node would join them to ours, and so open those.
        stdout: true,
        stderr: true,
      });
    } catch (error) {
      throw failure(reasonOf(error), error);
    }
    this.#worker.on('error', () => {}).unref();
    this.#next(SECONDS_TO_START);
  }

  perform(task: Task, answers: Answers, held: unknown[]): ToCaller & { kind: 'report' | 'refusal' } {
    this.#worker.postMessage(task);
    for (;;) {
      const message = this.#next();
      if (message.kind === 'report' || message.kind === 'refusal') return message;
      if (message.kind !== 'question') continue;
      try {
        say(this.#outgoing, { value: answers[message.name]?.(...(message.args as never[])) });
      } catch (error) {
        say(this.#outgoing, { held: held.push(error) - 1, message: reasonOf(error) });
      }
    }
  }

  #next(seconds?: number): ToCaller {
    const message = hear<ToCaller>(this.#incoming, seconds);
    if (message && message.kind !== 'death') return message;
    // Its guardian then stops whatever it had started.
    void this.#worker.terminate();
    throw failure(message?.reason ?? `it did not start within ${seconds} s`);
  }
}

/** Throws what would keep a Worker from starting. */
function foresee(): void {
  const { closeSync, openSync, realpathSync } = process.getBuiltinModule('node:fs');
  const trial: number[] = [];
  try {
    realpathSync.native('.');
    while (process.platform !== 'win32' && trial.length < DESCRIPTORS_TO_START)
      trial.push(openSync('/dev/null', 'r'));
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (code === 'EMFILE' || code === 'ENFILE') throw cause;
    if (code === 'ENOENT' && (cause as { path?: string }).path === '.')
      throw new Error('Node cannot start one, since our working directory has been deleted');
  } finally {
    for (const fd of trial) closeSync(fd);
  }
}

function newBell(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4));
}

/** However the program fails, even as it loads, the caller must wake. */
function reportingFailure(source: string): string {
  return `const { workerData } = require('node:worker_threads');
    const die = (error) => {
      workerData.port.postMessage({ kind: 'death', reason: String(error?.message ?? error) });
      Atomics.add(workerData.bells[0], 0, 1);
      Atomics.notify(workerData.bells[0], 0);
    };
    process.on('uncaughtException', die).on('unhandledRejection', die).on('exit', () => die('it exited'));
    try {
      (${source})(require('node:module').createRequire(workerData.from ?? process.execPath), workerData.from);
    } catch (error) {
      die(error);
    }`;
}

function failure(reason: string, cause?: unknown): SpawnError {
  const message = `A synchronous call runs its command from a Worker, which failed: ${reason}`;
  return new SpawnError(message, cause === undefined ? undefined : { cause });
}
