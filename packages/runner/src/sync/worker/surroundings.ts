// Makes `process` in this thread what it is to the caller, where a Worker's would differ.
import type { Writable } from 'node:stream';
import { Files } from '@brood/core/internal';
import { type Sink, sinksOf, utf8Decoder } from '@brood/pipe/internal';
import { ask } from './caller.ts';

const streams = new Map<number, Writable>();

export function useEnvironment(env: Record<string, string>): void {
  const anyCase = (_: object, name: string | symbol): unknown =>
    env[Object.keys(env).find((each) => each.toUpperCase() === String(name).toUpperCase()) as string];
  process.env = process.platform === 'win32' ? new Proxy<typeof env>(env, { get: anyCase }) : env;
}

/** A Worker's output and warnings would wait for the event loop of the main thread. */
export function bypassMainThread(): void {
  process.emitWarning = (message: unknown): void => void ask('warn', String(message));
  for (const [name, fd] of [['stdout', 1] as const, ['stderr', 2] as const]) {
    Object.defineProperty(process, name, { configurable: true, get: () => streams.get(fd) ?? open(fd) });
  }
}

/** Gives up any write that a stopped command has left waiting. */
export function closeStreams(): void {
  for (const stream of streams.values()) stream.destroy();
  streams.clear();
}

function open(fd: number): Writable {
  const [sink] = sinksOf(fd, new Files(), utf8Decoder) as [Sink];
  sink.watch?.(() => {});
  const write = async (chunk: Buffer): Promise<unknown> => sink.write(chunk);
  const stream = new (process.getBuiltinModule('node:stream').Writable)({
    write: (chunk, _encoding, done) => void write(chunk).then(() => done(), done),
    destroy(error, done) {
      sink.release?.();
      done(error);
    },
  });
  streams.set(
    fd,
    stream.on('error', () => {}),
  );
  return stream;
}
