import { Files } from '@brood/core/internal';
import { Pump, type Sink, sinksOf } from '@brood/pipe/internal';
import type { Captured, StreamName } from './captured.ts';
import { type Encoding, UTF8 } from './encoding.ts';
import { masking, textSink } from './text-sink.ts';

/** Shows a child's stream on our own of the same name, as UTF-8 and with secrets masked. */
export function echoSink(stream: StreamName, encoding: Encoding, secrets: readonly string[]): Sink {
  const [ours] = sinksOf(stream, new Files(), UTF8.newDecoder) as [Sink];
  if (encoding === UTF8 && secrets.length === 0) return ours;
  const text = textSink(ours.label, masking(encoding.newDecoder(), secrets), (each) =>
    ours.write(Buffer.from(each)),
  );
  return {
    ...text,
    watch: (onFailure) => ours.watch?.(onFailure),
    async finish() {
      await text.finish?.();
      await ours.finish?.();
    },
    release: () => ours.release?.(),
  };
}

/** Shows what was captured. The command has failed already, and that error matters more than one from here. */
export async function echoCaptured(
  stream: StreamName,
  captured: Captured,
  secrets: readonly string[],
): Promise<void> {
  if (captured.bytes.length === 0) return;
  const pump = new Pump([echoSink(stream, captured.encoding, secrets)], () => {}, 64 * 1024);
  pump.watch();
  pump.push(captured.bytes);
  await pump.finish(0);
}
