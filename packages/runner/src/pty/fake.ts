import type { Process, PtySettings, Reader, ReadListener } from '@brood/core/internal';

/** A fake process, whose pipes get the echo and the CRs that a terminal would add. */
export function behindFakeTerminal(
  fake: Process,
  { echo, crlf }: PtySettings,
): Pick<Process, 'readers' | 'writers'> {
  const [output, input] = [fake.readers[1] as Reader, fake.writers[0]?.stream()];
  let listener: ReadListener | undefined;
  const show = (chunk: Buffer): void =>
    listener?.data(crlf ? Buffer.from(chunk.toString('latin1').replaceAll('\n', '\r\n'), 'latin1') : chunk);
  const reader: Reader = {
    read(given) {
      listener = given;
      output.read({ data: show, end: given.end });
    },
    pause: (paused) => output.pause(paused),
    flush: () => output.flush(),
    keepAlive: (keep) => output.keepAlive(keep),
    close: () => output.close(),
  };
  const keys = new (process.getBuiltinModule('node:stream').Writable)({
    write(chunk: Buffer, _encoding, done) {
      const typed = Buffer.from(chunk.map((byte) => (byte === 0x0d ? 0x0a : byte)));
      if (echo) show(typed);
      input?.write(typed, done);
    },
    final: (done) => void input?.end(() => done()),
  });
  input?.on('error', () => {});
  const close = (): void => {
    keys.destroy();
    fake.writers[0]?.close();
  };
  return {
    readers: fake.readers.with(1, reader),
    writers: fake.writers.with(0, { stream: () => keys, close }),
  };
}
