import type { Duplex, Readable, Writable } from 'node:stream';
import type { Process } from '../engine/engine.ts';
import type { Wire } from '../plan/wires.ts';
import type { Reader } from '../system/pipe-ends.ts';

/**
 * A Node stream for each `'pipe'` that the caller asked for, by descriptor. A command that did not start gets
 * streams too, already ended, so that its failure comes from `wait()` and not from a missing property.
 */
export function streamsOf(
  wires: readonly Wire[],
  child: Process | undefined,
): (Readable | Writable | undefined)[] {
  return wires.map((wire, fd) => {
    if (wire.kind !== 'pipe' || wire.receiver) return undefined;
    const { Readable, Writable, Duplex } = process.getBuiltinModule('node:stream');
    const writable = (): Writable =>
      child?.writers[fd]?.stream() ?? new Writable().destroy().on('error', () => {});
    if (wire.direction === 'in') return writable();
    const reader = child?.readers[fd];
    const reading = {
      read() {
        reader?.keepAlive(true);
        reader?.pause(false);
      },
      destroy(error: Error | null, done: (error: Error | null) => void) {
        reader?.close();
        child?.writers[fd]?.stream().destroy();
        done(error);
      },
    };
    if (wire.direction === 'out') return feed(new Readable(reading), reader);
    const output = writable();
    const duplex: Duplex = new Duplex({
      ...reading,
      allowHalfOpen: false,
      write: (chunk, _encoding, done) => void output.write(chunk, () => done()),
      final: (done) => void output.end(() => done()),
    });
    return feed(duplex, reader);
  });
}

function feed(stream: Readable, reader: Reader | undefined): Readable {
  if (!reader) stream.push(null);
  reader?.read({
    data(chunk) {
      try {
        reader.pause(!stream.push(Buffer.from(chunk)));
      } catch (error) {
        // From the caller's own listener. It is uncaught, as with any stream, but must not unwind the supervision.
        queueMicrotask(() => {
          throw error;
        });
      }
    },
    end: (error) => (error ? stream.destroy(error) : stream.push(null)),
  });
  // A daemon may hold the pipe for ever, which matters only to someone who reads it.
  reader?.keepAlive(false);
  return stream;
}
