import type { Readable } from 'node:stream';
import { type Files, OptionError, type Rule, refuse, reveal, type Secret } from '@brood/core/internal';
import { hasMethod, refuseEnded, toBytes, watch, watchWeb } from '@brood/pipe/internal';
import { isFileStream, type Source, streamSource } from './stream-source.ts';

type Chunk = string | Uint8Array;

interface WebReadable {
  readonly locked?: boolean;
  getReader(): { read(): Promise<{ done: boolean; value?: Chunk }>; releaseLock(): void };
}

/** What a child reads: text, bytes, lines, a Node or web stream, or an async iterable of text or bytes. */
export type Input = Chunk | Secret | readonly (string | Secret)[] | WebReadable | AsyncIterable<Chunk>;

/** Marks an iterable whose items each need an ending, which is its value. Registered, so that it works between copies of this package. */
export const GIVES_LINES: unique symbol = Symbol.for('brood.lines');

export const anInput: Rule = (input, name) => {
  if (Array.isArray(input)) {
    for (const [index, line] of input.entries()) aTextOrSecret(line, `${name}[${index}]`);
  } else if (isNodeReadable(input)) {
    if (input.destroyed || input.readableEnded) refuseEnded(input, name);
  } else if (hasMethod(input, 'getReader')) {
    if ((input as WebReadable).locked)
      throw new OptionError(`${name} is a web stream that something else is reading`);
  } else if (
    textOf(input) === undefined &&
    !ArrayBuffer.isView(input) &&
    !hasMethod(input, Symbol.asyncIterator)
  ) {
    refuse(name, 'text, bytes, an array of lines, a readable stream or an async iterable', input);
  }
};

export const aTextOrSecret: Rule = (value, name) => {
  if (textOf(value) === undefined) refuse(name, 'a string or a secret', value);
};

export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' ? value : reveal(value)?.text;
}

export function secretsOfInput(input: Input | undefined): string[] {
  return input === undefined ? [] : [input].flat().flatMap((item) => reveal(item)?.secrets ?? []);
}

/** For a file's stream: no output may empty that file. */
export function guardInput(input: Input | undefined, files: Files): void {
  if (!isNodeReadable(input) || !isFileStream(input)) return;
  const { fd, path } = input;
  if (typeof fd === 'number') files.spare(fd);
  else if (typeof path === 'string' || Buffer.isBuffer(path)) files.spare(path);
}

/** Tells of a stream's failure before its end, even while the child takes nothing. Returns a function that stops that. */
export function watchInput(input: Input, onFailure: (error: unknown) => void): (() => void) | undefined {
  if (isNodeReadable(input))
    return watch(input, (error) => error && !input.readableEnded && onFailure(error));
  return hasMethod(input, 'getReader') ? watchWeb(input as WebReadable, onFailure) : undefined;
}

/** All of the input if it is at hand, and otherwise a source. */
export function openInput(input: Input): Buffer | Source {
  if (Array.isArray(input)) return Buffer.from(input.map((line) => `${textOf(line)}\n`).join(''));
  if (isNodeReadable(input)) return streamSource(input);
  if (hasMethod(input, 'getReader')) {
    const reader = (input as WebReadable).getReader();
    return { next: () => reader.read(), release: () => void reader.releaseLock() };
  }
  if (!hasMethod(input, Symbol.asyncIterator)) return toBytes(textOf(input) ?? input, 'Option input');
  const iterator = (input as AsyncIterable<Chunk>)[Symbol.asyncIterator]();
  const leave = async (): Promise<void> => void (await iterator.return?.());
  const mark = (input as { [GIVES_LINES]?: string | true })[GIVES_LINES];
  const ending = mark === true || isReadline(input) ? '\n' : mark;
  const next: Source['next'] = ending
    ? () => iterator.next().then(({ done, value }) => ({ done, value: `${value}${ending}` }))
    : () => iterator.next();
  // A generator that is waiting returns only when that wait ends, if ever. `lines()` does when its tree is gone.
  return { next, release: mark ? leave : () => void leave().catch(() => {}) };
}

function isNodeReadable(value: unknown): value is Readable {
  return (
    hasMethod(value, 'pause') && hasMethod(value, 'resume') && hasMethod(value, 'on') && !isReadline(value)
  );
}

/** It can be paused like a stream, but gives lines, and only to its iterator. */
function isReadline(value: unknown): boolean {
  return hasMethod(value, 'setPrompt');
}
