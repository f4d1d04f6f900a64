import { accessSync, constants, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Environment } from '../definition/surroundings.ts';
import { cacheDirectory, readOwnFile, writeAtomically } from '../modules/cache.ts';
import { hashOf } from './digest.ts';
import type { Seen, Snapshot } from './snapshot.ts';

/** Digests of all that a tool was run from, apart from its inputs. */
export type Facts = Readonly<Record<'code' | 'definition' | 'options' | 'environment' | 'needs', string>>;

/** What is known of a run that succeeded. */
export interface Success {
  readonly facts: Facts;
  readonly inputs: Snapshot;
  readonly outputs: Snapshot;
}

/** It changes when the form of a record, or the meaning of a digest, does. */
const FORM = 1;

/** Where a tool's last success is kept. A file that is missing, damaged or of another form is no record. */
export class RecordFile {
  readonly #path: string;
  readonly #name: string;
  /** The checksum of the record that was read. */
  #sum: string | undefined;

  constructor(env: Environment, name: string) {
    this.#name = name;
    this.#path = join(cacheDirectory(env), 'tasks', name);
  }

  read(): Success | undefined {
    try {
      // A record that could not have been removed may be older than a failure.
      accessSync(dirname(this.#path), constants.W_OK);
    } catch {
      return undefined;
    }
    const found = load(this.#path, this.#name);
    this.#sum = found?.sum;
    return found && (load(`${this.#path}.stamps`, found.sum) ?? found).success;
  }

  write(success: Success): void {
    save(this.#path, this.#name, success);
  }

  /** Keeps newer stamps for the record that was read. They have a file of their own, since they are written without the lock, and must not bring back a record that has been removed. */
  writeStamps(success: Success): void {
    if (this.#sum) save(`${this.#path}.stamps`, this.#sum, success);
  }

  remove(): void {
    try {
      for (const path of [this.#path, `${this.#path}.stamps`]) rmSync(path, { force: true, recursive: true });
    } catch {
      // Then it is not read either.
    }
  }
}

/** The first line is the form, what the file belongs to, and a checksum of the rest. The rest is read on demand. */
function load(path: string, owner: string): { readonly sum: string; readonly success: Success } | undefined {
  const bytes = readOwnFile(path);
  if (!bytes) return undefined;
  const end = bytes.indexOf('\n');
  const sum = hashOf(bytes.subarray(end + 1));
  if (bytes.toString('latin1', 0, end) !== `${FORM} ${owner} ${sum}`) return undefined;
  return {
    sum,
    get success() {
      const [facts, inputs, outputs] = JSON.parse(bytes.toString('utf8', end + 1));
      return { facts, inputs: unpack(inputs), outputs: unpack(outputs) };
    },
  };
}

function save(path: string, owner: string, { facts, inputs, outputs }: Success): void {
  const body = JSON.stringify([facts, pack(inputs), pack(outputs)]);
  try {
    writeAtomically(path, `${FORM} ${owner} ${hashOf(body)}\n${body}`);
  } catch {
    // A cache that cannot be written costs only time.
  }
}

function pack(snapshot: Snapshot): string[] {
  const words: string[] = [];
  for (const [path, { hash, stamp, isSettled }] of snapshot) words.push(path, hash, isSettled ? stamp : '');
  return words;
}

function unpack(words: readonly string[]): Snapshot {
  const snapshot = new Map<string, Seen>();
  for (let at = 0; at < words.length; at += 3) {
    const stamp = words[at + 2] as string;
    snapshot.set(words[at] as string, { hash: words[at + 1] as string, stamp, isSettled: stamp !== '' });
  }
  return snapshot;
}
