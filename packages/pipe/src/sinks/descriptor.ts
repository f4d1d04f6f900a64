import { clock, type Descriptor } from '@brood/core/internal';
import type { Sink } from '../sink.ts';

const fs = process.getBuiltinModule('node:fs');

/** Node has no way to wait until a non-blocking descriptor has room, so a full one is tried again after this long. */
const RETRY_DELAY = 2;

/** A regular file is written at once. Anything else may block for as long as its reader likes, so a thread does that. */
export function descriptorSink(target: Descriptor, label: string): Sink {
  let isRegular: boolean | undefined;
  return {
    label,
    borrows: true,
    write(chunk) {
      isRegular ??= fs.fstatSync(target.fd).isFile();
      if (!isRegular) return writeInBackground(target, Buffer.from(chunk));
      for (let at = 0; at < chunk.length; ) at += fs.writeSync(target.fd, chunk, at);
      return undefined;
    },
  };
}

async function writeInBackground(target: Descriptor, chunk: Buffer): Promise<void> {
  for (let at = 0; at < chunk.length; ) {
    const written = await new Promise<number>((resolve, reject) =>
      fs.write(target.fd, chunk, at, chunk.length - at, null, (error, count) => {
        if (error && error.code !== 'EAGAIN') reject(error);
        else resolve(error ? 0 : count);
      }),
    );
    if (written === 0) await clock.pause(RETRY_DELAY);
    at += written;
  }
}
