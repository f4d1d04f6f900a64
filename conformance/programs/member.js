// A process that reports to a RollCall, and stays until that lets it go.
import { spawn } from 'node:child_process';
import { writeFileSync, writeSync } from 'node:fs';
import { connect } from 'node:net';

const [port, plan] = process.argv.slice(2);
const {
  name,
  /** Commands to start: as plain children, in a session of their own, and so with our output too. */
  children = [],
  daemons = [],
  holders = [],
  /** Text to print first. */
  says,
  /** It ignores SIGTERM. */
  stubborn,
  /** A file to write at SIGTERM, before it exits. */
  farewell,
} = JSON.parse(Buffer.from(plan, 'hex').toString());

if (stubborn) process.on('SIGTERM', () => {});
if (farewell) {
  process.on('SIGTERM', () => {
    writeFileSync(farewell, name);
    process.exit(0);
  });
}
if (says) writeSync(1, says);
for (const [program, ...args] of children) spawn(program, args, { stdio: 'ignore' });
for (const [program, ...args] of daemons) spawn(program, args, { stdio: 'ignore', detached: true });
for (const [program, ...args] of holders) spawn(program, args, { stdio: 'inherit', detached: true });

const socket = connect(Number(port), '127.0.0.1', () => socket.write(JSON.stringify([name, process.pid])));
socket.on('data', () => socket.write('!'));
for (const event of ['end', 'error']) socket.on(event, () => process.exit(0));
