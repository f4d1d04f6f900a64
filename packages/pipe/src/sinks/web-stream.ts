import type { Sink } from '../sink.ts';
import { watchWeb } from '../watch-web.ts';

interface WebWriter {
  write(chunk: Uint8Array): Promise<void>;
  releaseLock(): void;
}

/** A web `WritableStream`. */
export interface WebWritable {
  getWriter(): WebWriter;
}

/** A web stream has one writer at a time, so commands that overlap share it. */
const locks = new WeakMap<WebWritable, { writer: WebWriter; users: Set<Sink> }>();

export function webStreamSink(stream: WebWritable): Sink {
  let unwatch: (() => void) | undefined;
  const sink: Sink = {
    label: 'a web stream',
    watch(onFailure) {
      unwatch = watchWeb(stream, onFailure);
    },
    write(chunk) {
      const lock = locks.get(stream) ?? { writer: stream.getWriter(), users: new Set() };
      locks.set(stream, lock);
      lock.users.add(sink);
      return lock.writer.write(chunk);
    },
    release() {
      unwatch?.();
      const lock = locks.get(stream);
      if (!lock?.users.delete(sink) || lock.users.size > 0) return;
      locks.delete(stream);
      lock.writer.releaseLock();
    },
  };
  return sink;
}
