import type { Writable } from 'node:stream';
import { Execution, Files, planJob, realEngine, type Wire, type Writer } from '@brood/core/internal';

const fs = process.getBuiltinModule('node:fs');

const CHUNK_SIZE = 256 * 1024;

/** What a far command reads. Nothing is taken from a descriptor until the command has started. */
export interface FarInput {
  /** Where the far side is to connect descriptor 0. */
  readonly stream: 0 | 'null' | 'closed';
  readonly writer?: Writer;
  /** After a failure `to` is left open, so that the command cannot take part of its input for the whole. */
  send(to: Writable, onFailure: (error: unknown) => void): void;
  /** Resolves when the descriptor is no longer read. */
  stop?(): Promise<unknown> | undefined;
}

export function farInput(wire: Wire): FarInput {
  if (wire.kind === 'pipe') return fromWriter();
  const stats = wire.kind === 'descriptor' ? fs.fstatSync(wire.source.fd) : undefined;
  const isNull =
    stats?.isCharacterDevice() && stats.rdev === fs.statSync('/dev/null', { throwIfNoEntry: false })?.rdev;
  if (wire.kind !== 'descriptor' || isNull)
    return { stream: wire.kind === 'closed' ? 'closed' : 'null', send: (to) => void to.end() };
  return stats?.isFile() || stats?.isDirectory() ? fromFile(wire.source.fd) : fromStream(wire.source.fd);
}

function fromWriter(): FarInput {
  const { Writable } = process.getBuiltinModule('node:stream');
  let send: FarInput['send'] = () => {};
  const target = new Promise<Writable>((resolve) => {
    send = resolve;
  });
  let pending: ((error?: Error | null) => void) | undefined;
  const settle = (error?: Error | null): void => {
    const done = pending;
    pending = undefined;
    done?.(error);
  };
  const stream = new Writable({
    write(chunk, _encoding, done) {
      pending = done;
      void target.then((to) => pending && to.write(chunk, settle));
    },
    destroy(error, done) {
      settle(new Error('The command has ended'));
      void target.then((to) => to.end());
      done(error);
    },
  });
  return { stream: 0, writer: { stream: () => stream, close: () => void stream.destroy() }, send };
}

function fromFile(fd: number): FarInput {
  let isStopped = false;
  let reading: Promise<number> | undefined;
  const read = (buffer: Buffer): Promise<number> =>
    new Promise((resolve, reject) =>
      fs.read(fd, buffer, 0, buffer.length, null, (error, count) => (error ? reject(error) : resolve(count))),
    );
  const copy = async (to: Writable): Promise<void> => {
    const buffer = Buffer.allocUnsafeSlow(CHUNK_SIZE);
    while (!isStopped) {
      reading = read(buffer);
      const count = await reading;
      if (count === 0) return void to.end();
      if (await new Promise((resolve) => to.write(buffer.subarray(0, count), resolve))) return;
    }
  };
  return {
    stream: 0,
    send: (to, onFailure) => void copy(to).catch(onFailure),
    stop() {
      isStopped = true;
      return reading?.catch(() => {});
    },
  };
}

/** Node cannot give up a read from a pipe or a terminal, but it can stop a process that is in one. */
function fromStream(fd: number): FarInput {
  const text =
    process.platform === 'win32' ? [process.execPath, '-e', 'process.stdin.pipe(process.stdout)'] : ['cat'];
  const options = {
    stdin: fd,
    stdout: 'pipe',
    stderr: 'ignore',
    killTree: false,
    killSignal: 'SIGKILL',
  } as const;
  let copier: Execution | undefined;
  let isStopped = false;
  return {
    stream: 0,
    send(to, onFailure) {
      const requested = { options, secrets: [], engineFor: realEngine };
      const job = planJob([{ text, needsPosixShell: false, secrets: [] }], options, new Files(), requested);
      copier = new Execution(job, { child: () => undefined, mayStop: false });
      const reader = copier.processes[0]?.readers[1];
      reader?.read({ data: (chunk) => reader.pause(!to.write(Buffer.from(chunk))), end: () => {} });
      to.on('drain', () => reader?.pause(false));
      void copier.outcome.then(({ results: [result], cause }) => {
        reader?.close();
        if (result?.ok) to.end();
        // Ctrl-C reaches it too, and what follows from that is for this process to decide.
        else if (!isStopped && result?.signal !== 'SIGINT')
          onFailure(cause?.kind === 'spawn' ? cause.error : new Error(`descriptor ${fd} cannot be read`));
      });
    },
    stop() {
      isStopped = true;
      copier?.stop({ kind: 'stop' });
      return copier?.outcome;
    },
  };
}
