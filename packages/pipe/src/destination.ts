import type { FileHandle } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import {
  type Files,
  type FileTarget,
  isFileTarget,
  OptionError,
  RECEIVER,
  reasonOf,
  refuse,
  rules,
  SPAWN_RULES,
  showWord,
  suggest,
} from '@brood/core/internal';
import { type Decoder, OPEN, type Openable, type Sink } from './sink.ts';
import { type Callback, callbackSink } from './sinks/callback.ts';
import { descriptorSink } from './sinks/descriptor.ts';
import { nodeStreamSink } from './sinks/node-stream.ts';
import { type WebWritable, webStreamSink } from './sinks/web-stream.ts';

/**
 * Somewhere for output to go. Bytes pass unchanged, and a destination that is slow or returns promises slows the
 * child. Brood closes only the files that it opened. An array is a tee.
 */
export type Destination =
  | 'stdout'
  | 'stderr'
  | 'ignore'
  | number
  | FileHandle
  | FileTarget
  | NodeJS.WritableStream
  | WebWritable
  | Openable
  | { write(bytes: Buffer): unknown }
  | ((bytes: Buffer) => unknown)
  | readonly Destination[];

const KEYWORDS = ['stdout', 'stderr', 'ignore'];

/** Throws an OptionError unless `value` is a destination that can still be written to. */
export function checkDestination(value: unknown, name: string, within: readonly unknown[] = []): void {
  if (Array.isArray(value)) {
    if (within.includes(value)) throw new OptionError(`${name} is a tee that contains itself`);
    for (const [index, branch] of value.entries())
      checkDestination(branch, `${name}[${index}]`, [...within, value]);
  } else if (typeof value === 'number' || isFileTarget(value) || RECEIVER in Object(value)) {
    SPAWN_RULES.stdout(value, name);
  } else if (isFileHandle(value)) {
    if (value.fd < 0) throw new OptionError(`${name} is a FileHandle that has been closed`);
  } else if (isNodeWritable(value)) {
    if (value.destroyed || value.writableEnded) refuseEnded(value, name);
  } else if (typeof value === 'function') {
    rules.aFunction(value, name);
  } else if (takesBytes(value) && hasMethod(value, 'write')) {
    rules.aFunction((value as { write: unknown }).write, `${name}.write`);
  } else if (!KEYWORDS.includes(value as string) && !takesBytes(value)) {
    const isPath = typeof value === 'string' || value instanceof URL;
    const hint = suggest(value, KEYWORDS) || (isPath ? '. For a file, pass { file: path }' : '');
    refuse(
      name,
      "'stdout', 'stderr', 'ignore', a descriptor, { file }, a writable, a function or a list",
      value,
      hint,
    );
  }
}

/** Throws the OptionError for a stream that can no longer be used. */
export function refuseEnded({ errored }: { readonly errored: unknown }, name: string): never {
  if (!errored) throw new OptionError(`${name} is a stream that has ended`);
  throw new OptionError(`${name} is a stream that has ended with an error: ${reasonOf(errored)}`, {
    cause: errored,
  });
}

/** A sink for each branch of a checked destination. Its files are declared in `files`, for the caller to open. */
export function sinksOf(destination: Destination, files: Files, newDecoder: () => Decoder): Sink[] {
  const branches = ([destination] as unknown[]).flat(Infinity).filter((branch) => branch !== 'ignore');
  return branches.map((branch) => {
    if (branch === 'stdout' || branch === 'stderr') return nodeStreamSink(process[branch], `our ${branch}`);
    if (typeof branch === 'number') return descriptorSink({ fd: branch }, `descriptor ${branch}`);
    if (isOpenable(branch)) return branch[OPEN](newDecoder);
    if (isFileHandle(branch)) return descriptorSink(branch, 'a FileHandle');
    if (isFileTarget(branch)) return descriptorSink(files.declare(branch), fileLabel(branch.file));
    if (isNodeWritable(branch)) {
      const { path } = branch as { path?: unknown };
      return nodeStreamSink(
        branch,
        typeof path === 'string' && 'bytesWritten' in branch ? fileLabel(path) : 'a stream',
      );
    }
    if (hasMethod(branch, 'getWriter')) return webStreamSink(branch as WebWritable);
    return callbackSink(branch as Callback);
  });
}

function fileLabel(file: string | URL): string {
  return `the file ${showWord(String(file))}`;
}

export function isFileHandle(value: unknown): value is FileHandle {
  return hasMethod(value, 'createWriteStream') && typeof (value as FileHandle).fd === 'number';
}

function isNodeWritable(value: unknown): value is Writable {
  return hasMethod(value, 'write') && hasMethod(value, 'on') && 'writableLength' in (value as object);
}

function isOpenable(value: unknown): value is Openable {
  return hasMethod(value, OPEN);
}

function takesBytes(value: unknown): boolean {
  // A Buffer has a `write` too, with another meaning.
  if (ArrayBuffer.isView(value)) return false;
  return [OPEN, 'write', 'getWriter'].some((key) => hasMethod(value, key));
}

export function hasMethod(value: unknown, key: PropertyKey): boolean {
  return typeof (value as Record<PropertyKey, unknown> | null | undefined)?.[key] === 'function';
}
