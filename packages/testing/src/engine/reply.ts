import { constants } from 'node:os';
import {
  checkOptions,
  describe,
  isRecord,
  OptionError,
  type Rule,
  type Rules,
  refuse,
  rules,
} from '@brood/core/internal';
import { aListOf } from '../rules.ts';
import type { FakeCall } from './call.ts';

const util = process.getBuiltinModule('node:util');

/** Something that a fake command prints. Text is written as UTF-8. */
export interface FakeChunk {
  /** Milliseconds to wait first. A test runner's fake timers apply to it. */
  readonly delay?: number | undefined;
  readonly stdout?: string | Uint8Array | undefined;
  readonly stderr?: string | Uint8Array | undefined;
  /** Output for descriptors from 3 up. */
  readonly fds?: Readonly<Record<number, string | Uint8Array>> | undefined;
  /** What it sends with `process.send`, after its output. The command must have `ipc`. */
  readonly messages?: readonly unknown[] | undefined;
}

/** A fake command's stdin, for one that answers as it reads. */
export interface FakeStdin {
  /** The next line, without its ending. Undefined at the end of the input. */
  readLine(): Promise<string | undefined>;
  /** The next message that it is sent. Undefined once the channel has closed, or without `ipc`. */
  readMessage(): Promise<unknown>;
}

/** What a fake command does, in this order: prints `chunks`, waits `delay`, prints the rest, and ends. */
export interface FakeReply extends FakeChunk {
  /** Output piece by piece: a list, or a generator function. */
  readonly chunks?:
    | readonly FakeChunk[]
    | ((stdin: FakeStdin) => Iterable<FakeChunk> | AsyncIterable<FakeChunk>)
    | undefined;
  /** Default: 0. */
  readonly exitCode?: number | undefined;
  /** It dies by this signal. */
  readonly signal?: NodeJS.Signals | undefined;
  /** It runs until a signal ends it. */
  readonly hang?: boolean | undefined;
  /** It fails to start with this system error: `'ENOENT'` is not found, and `'EACCES'` is not executable. */
  readonly startError?: keyof typeof constants.errno | undefined;
  /** What it does on a signal, in place of dying by it. */
  readonly onSignal?: { readonly [Signal in NodeJS.Signals]?: 'ignore' | FakeReply } | undefined;
  /**
   * Whether it reads its input to the end before it ends. `false` reads none. By default it does, except in a
   * `dialog`, with a generator or on a signal, where it ends when it has said all.
   */
  readonly readInput?: boolean | undefined;
}

/** A reply, or a function that makes one once the command's input has ended. What it throws, the command throws. */
export type Responder =
  FakeReply | ((call: FakeCall) => FakeReply | undefined | Promise<FakeReply | undefined>);

/** The signals that do not end a process, by what they do to it. */
export const HARMLESS_SIGNALS: Readonly<Record<string, 'ignore' | 'suspend'>> = {
  SIGCHLD: 'ignore',
  SIGCONT: 'ignore',
  SIGINFO: 'ignore',
  SIGURG: 'ignore',
  SIGWINCH: 'ignore',
  SIGSTOP: 'suspend',
  SIGTSTP: 'suspend',
  SIGTTIN: 'suspend',
  SIGTTOU: 'suspend',
};

const someOutput: Rule = rules.rule(
  'text or bytes',
  (value) => typeof value === 'string' || util.types.isUint8Array(value),
);

const CHUNK_RULES: Rules<FakeChunk> = {
  delay: rules.aDuration,
  stdout: someOutput,
  stderr: someOutput,
  messages: rules.rule('an array', Array.isArray),
  fds(fds, name) {
    if (!isRecord(fds)) refuse(name, "an object such as { 3: 'text' }", fds);
    for (const [fd, output] of Object.entries(fds)) {
      rules.anInteger(3)(Number(fd), `A key of ${name}`);
      someOutput(output, `${name}[${fd}]`);
    }
  },
};

const REPLY_RULES: Rules<FakeReply> = {
  ...CHUNK_RULES,
  chunks: (chunks, name) => typeof chunks === 'function' || aListOf(checkChunk)(chunks, name),
  exitCode: rules.anInteger(0, process.platform === 'win32' ? 2 ** 32 - 1 : 255),
  signal(signal, name) {
    rules.aSignal(signal, name);
    if (HARMLESS_SIGNALS[signal as string]) refuse(name, 'a signal that ends a process', signal);
  },
  hang: rules.aBoolean,
  startError: rules.rule("a system error's code, such as 'ENOENT'", (code) =>
    Object.hasOwn(constants.errno, code as string),
  ),
  onSignal(traps, name) {
    if (!isRecord(traps)) refuse(name, "an object such as { SIGTERM: 'ignore' }", traps);
    for (const [signal, trap] of Object.entries(traps)) checkTrap(signal, trap, name);
  },
  readInput: rules.aBoolean,
};

export function checkChunk(chunk: unknown, name: string): void {
  checkOptions(chunk, CHUNK_RULES, name);
}

export function checkChunks(source: unknown): void {
  if (!(Symbol.iterator in Object(source) || Symbol.asyncIterator in Object(source)))
    refuse('What reply.chunks returns', 'a generator or another iterable', source);
}

export function checkReply(reply: unknown, name = 'reply'): asserts reply is FakeReply {
  checkOptions(reply, REPLY_RULES, name);
  const given = Object.entries(reply as FakeReply).flatMap(([key, value]) =>
    value === undefined || value === false ? [] : key,
  );
  const clashing = given.includes('startError')
    ? given
    : given.filter((key) => key === 'exitCode' || key === 'signal' || key === 'hang');
  if (clashing.length > 1) throw new OptionError(`${name} cannot have both ${clashing.join(' and ')}`);
}

function checkTrap(signal: string, trap: unknown, owner: string): void {
  rules.aSignal(signal, `A key of ${owner}`);
  if (signal === 'SIGKILL' || signal === 'SIGSTOP') {
    throw new OptionError(`${owner} has the key ${describe(signal)}, which no process can handle`);
  }
  if (trap === 'ignore' || trap === undefined) return;
  checkReply(trap, `${owner}.${signal}`);
  if (trap.startError)
    throw new OptionError(`${owner}.${signal} cannot have startError: the command has started`);
}
