// A lock that the system holds for a process, and so drops however that process ends.
import type { Socket } from 'node:net';
import type { Scope } from '../stopping/scope.ts';

/** Gives the function that releases a lock, or a promise of a good time to try again. */
type Attempt = { readonly release: () => unknown } | { readonly retry: Promise<unknown> };

/** Opens a file and locks it, on macOS and the BSDs. */
const O_EXLOCK = 0x20;
const POLL_TIME = 50;

/** Does work while no other run, in this process or another, does work under this name. */
export async function withLock<Value>(
  name: string,
  scope: Scope,
  { onWait, isHeld }: { readonly onWait: () => void; readonly isHeld: boolean },
  work: (hasWaited: boolean) => Promise<Value>,
): Promise<Value> {
  if (isHeld) return work(false);
  const hasSockets = ['linux', 'android', 'win32'].includes(process.platform);
  for (let hasWaited = false; ; hasWaited = true) {
    const attempt = hasSockets ? await bySocket(name, scope.signal) : byFile(name);
    if ('release' in attempt) {
      try {
        return await work(hasWaited);
      } finally {
        await attempt.release();
      }
    }
    if (!hasWaited) onWait();
    await scope.await(attempt.retry);
  }
}

/** An abstract socket or a named pipe has no file. Those who wait connect to it, and hear it close. */
function bySocket(name: string, signal: AbortSignal): Promise<Attempt> {
  const { connect, createServer } = process.getBuiltinModule('node:net');
  const path = `${process.platform === 'win32' ? '\\\\.\\pipe\\' : '\0'}brood-task-${name}`;
  const waiters = new Set<Socket>();
  const server = createServer((waiter) => waiters.add(waiter.on('error', () => {}).unref())).unref();
  const release = () =>
    new Promise((closed) => {
      server.close(closed);
      for (const waiter of waiters) waiter.destroy();
    });
  const wait = () =>
    new Promise((resolve) => {
      const socket = connect({ path });
      const leave = () => socket.destroy();
      signal.addEventListener('abort', leave);
      if (signal.aborted) leave();
      socket.on('error', () => {}).resume();
      socket.on('close', (hadError) => {
        signal.removeEventListener('abort', leave);
        resolve(hadError && pause());
      });
    });
  return new Promise((resolve, reject) => {
    server.on('error', (error: NodeJS.ErrnoException) =>
      error.code === 'EADDRINUSE' ? resolve({ retry: wait() }) : reject(error),
    );
    server.listen({ path, exclusive: true }, () => resolve({ release }));
  });
}

function byFile(name: string): Attempt {
  const { closeSync, constants, openSync } = process.getBuiltinModule('node:fs');
  const path = `${process.getBuiltinModule('node:os').tmpdir()}/brood-task-${process.geteuid?.()}-${name}`;
  try {
    const { O_CREAT, O_NOFOLLOW, O_NONBLOCK, O_RDWR } = constants;
    const fd = openSync(path, O_RDWR | O_CREAT | O_NOFOLLOW | O_NONBLOCK | O_EXLOCK, 0o600);
    return { release: () => closeSync(fd) };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return { retry: pause() };
    throw error;
  }
}

const pause = () => new Promise((resolve) => setTimeout(resolve, POLL_TIME));
