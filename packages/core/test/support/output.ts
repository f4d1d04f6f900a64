import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { type Command, type SpawnOptions, spawn } from '@brood/core';

/** What a command prints. Fails unless it succeeds. */
export async function outputOf(command: Command, options: SpawnOptions = {}) {
  const child = spawn(command, { stdin: 'ignore', ...options, stdout: 'pipe' });
  const [output, result] = await Promise.all([text(child.stdout), child.wait()]);
  if (!result.ok) throw new Error(`${result.command} ended with ${result.effectiveCode}: ${output}`);
  return output;
}

/** The next `count` lines of a stream, which stays open. */
export async function nextLines(stream: Readable, count = 1) {
  let read = '';
  while (read.split('\n').length <= count) {
    const byte = stream.read(1);
    if (byte !== null) read += byte;
    else await once(stream, 'readable');
  }
  return read.split('\n').slice(0, count);
}
