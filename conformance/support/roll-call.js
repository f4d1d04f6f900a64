import { once } from 'node:events';
import { createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { RUNTIME } from './runtime.js';

const MEMBER = fileURLToPath(new URL('../programs/member.js', import.meta.url));

/**
 * Tells which processes live, by a connection that each holds. A pid would not do: it may be a zombie's, or by now a
 * stranger's. A member exits when its connection closes, so a case that fails leaves none behind.
 */
export class RollCall {
  #server = createServer((socket) => this.#admit(socket));
  #sockets = new Set();
  #members = new Map();

  static async open() {
    const rollCall = new RollCall();
    await once(rollCall.#server.listen(0, '127.0.0.1'), 'listening');
    return rollCall;
  }

  /** The command for a member. programs/member.js lists the traits. */
  member(name, traits = {}) {
    const plan = JSON.stringify({ name, ...traits });
    return [...RUNTIME, MEMBER, this.#server.address().port, Buffer.from(plan).toString('hex')].map(String);
  }

  /** Resolves when all of these have reported, each after starting its children. */
  async arrived(...names) {
    await Promise.all(names.map((name) => this.#entry(name).arrival));
  }

  hasArrived(name) {
    return this.#entry(name).socket !== undefined;
  }

  /** Resolves when all of these have come and gone. */
  async gone(...names) {
    await this.#watchingPids(Promise.all(names.map((name) => this.#entry(name).departure)));
  }

  /** The names of those that answer now, sorted. */
  async living() {
    const present = [...this.#members].filter(([, { socket }]) => socket);
    const answers = present.map(([name, { socket, departure }]) => {
      const answer = new Promise((resolve) => socket.once('data', () => resolve([name])));
      socket.write('?');
      return Promise.race([answer, departure.then(() => [])]);
    });
    return (await this.#watchingPids(Promise.all(answers))).flat().sort();
  }

  /** Has a member exit with 0. */
  dismiss(name) {
    this.#entry(name).socket.end();
    return this.gone(name);
  }

  close() {
    for (const socket of this.#sockets) socket.destroy();
    return new Promise((resolve) => this.#server.close(resolve));
  }

  /** Wine can leave the connection of a killed process open. A pid that nobody has is proof of death too. */
  #watchingPids(waiting) {
    if (process.platform !== 'win32') return waiting;
    const timer = setInterval(() => {
      for (const { socket, pid } of this.#members.values()) if (socket && isFree(pid)) socket.destroy();
    }, 500).unref();
    return waiting.finally(() => clearInterval(timer));
  }

  #admit(socket) {
    this.#sockets.add(socket.on('error', () => {}));
    socket.once('data', (report) => {
      const [name, pid] = JSON.parse(report);
      const entry = Object.assign(this.#entry(name), { pid });
      entry.socket = socket.on('close', entry.depart);
      entry.arrive();
    });
  }

  #entry(name) {
    if (!this.#members.has(name)) {
      const entry = {};
      entry.arrival = new Promise((resolve) => Object.assign(entry, { arrive: resolve }));
      entry.departure = new Promise((resolve) => Object.assign(entry, { depart: resolve }));
      this.#members.set(name, entry);
    }
    return this.#members.get(name);
  }
}

function isFree(pid) {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return error.code === 'ESRCH';
  }
}
