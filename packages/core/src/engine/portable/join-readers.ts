import type { Reader } from '../../system/pipe-ends.ts';

/** Two pipes read as one, in order of arrival. Windows cannot give a child the same pipe twice. */
export function joinReaders(...readers: readonly Reader[]): Reader {
  const close = (): void => {
    for (const reader of readers) reader.close();
  };
  return {
    read({ data, end }) {
      let open = readers.length;
      const endOne = (error?: Error): void => {
        if (error) close();
        if (error || --open === 0) end(error);
      };
      for (const reader of readers) reader.read({ data, end: endOne });
    },
    pause(paused) {
      for (const reader of readers) reader.pause(paused);
    },
    async flush() {
      await Promise.all(readers.map((reader) => reader.flush()));
    },
    keepAlive(keep) {
      for (const reader of readers) reader.keepAlive(keep);
    },
    close,
  };
}
