import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** A network between a client and a server on the loopback address, which a test can cut or freeze. */
export async function relayTo(port: number) {
  const sockets: Socket[] = [];
  const server = createServer((client) => {
    const far = connect(port, '127.0.0.1');
    for (const socket of [client, far]) sockets.push(socket.setNoDelay().on('error', () => {}));
    client.pipe(far).pipe(client);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const cut = () => {
    for (const socket of sockets.splice(0)) socket.destroy();
  };
  onTestFinished(async () => {
    cut();
    await once(server.close(), 'close');
  });
  return {
    args: ['-p', String((server.address() as AddressInfo).port)],
    cut,
    /** Nothing more passes, not even the news that one side has closed. */
    freeze() {
      for (const socket of sockets) socket.unpipe().pause();
    },
  };
}
