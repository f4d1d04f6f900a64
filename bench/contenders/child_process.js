// The least that captures a command's output: no options, no checks and no cleanup.
import { spawn, spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline';

const start = ([program, ...args]) => spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'] });

export function bytes(command) {
  return new Promise((resolve, reject) => {
    const chunks = [];
    const child = start(command).on('error', reject);
    child.stdout.on('data', (chunk) => chunks.push(chunk));
    child.stderr.resume();
    child.on('close', () => resolve(Buffer.concat(chunks)));
  });
}

export const text = async (command) => (await bytes(command)).toString();
export const textSync = ([program, ...args]) => spawnSync(program, args, { encoding: 'utf8' }).stdout;
export const lines = (command) => createInterface({ input: start(command).stdout });
