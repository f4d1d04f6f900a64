import type { Socket } from 'node:net';
import { clock } from '@brood/core/internal';

/** Below the second after which the system knocks again, and might find a server that has started since. */
const LIMIT = 900;

/** A try at a port. */
export interface Knock {
  /** It is known already to be open, as a port of this machine can be. */
  readonly isOpen: boolean;
  /** The address that took the connection, if any did. */
  readonly answer: Promise<string | undefined>;
}

type Handle = { getpeername?(found: object): number };

/** Unless `host` is a name to look up, the connections are asked for before this returns. `signal` closes them. */
export function knock(port: number, host = 'localhost', signal: AbortSignal): Knock {
  const { Socket, isIP } = process.getBuiltinModule('node:net');
  let isOpen = false;
  const answers = (host === 'localhost' ? ['127.0.0.1', '::1'] : [host]).map((address) => {
    const socket = new Socket();
    const answer = answerTo(socket, port, signal).then(() => address);
    const family = isIP(address);
    if (!family) return socket.connect({ port, host: address }) && answer;
    // Node connects to an address on its next tick, but to a name as soon as that has been looked up.
    socket.connect({
      port,
      host: 'localhost',
      autoSelectFamily: false,
      lookup: (_name, { all }, found) => found(null, all ? [{ address, family }] : address, family),
    });
    isOpen ||= (socket as { _handle?: Handle })._handle?.getpeername?.({}) === 0 && socket.localPort !== port;
    return answer;
  });
  return { isOpen, answer: Promise.any(answers).catch(() => undefined) };
}

function answerTo(socket: Socket, port: number, signal: AbortSignal): Promise<void> {
  const close = (): void => void socket.destroy();
  const cancel = clock.schedule(LIMIT, close);
  signal.addEventListener('abort', close);
  return new Promise((resolve, reject) => {
    socket.on('error', reject).on('close', () => {
      cancel();
      signal.removeEventListener('abort', close);
      reject();
    });
    socket.on('connect', () => {
      // Where nothing listens, a socket that happens to get the same port connects to itself.
      if (socket.localPort === port && socket.localAddress === socket.remoteAddress) return close();
      // Closing with a greeting unread would reset the connection, which some servers do not survive.
      socket.resume().end();
      resolve();
    });
  });
}
