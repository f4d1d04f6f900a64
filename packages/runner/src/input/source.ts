import type { Readable } from 'node:stream';
import { type Files, OptionError, type Rule, refuse, reveal, type Secret } from '@brood/core/internal';
import { hasMethod, refuseEnded, toBytes } from '@brood/pipe/internal';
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
  else if (typeof path === 'string') files.spare(path);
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
  // A generator that is waiting returns only when that wait ends, if ever.
  const leave = async (): Promise<unknown> => iterator.return?.();
  const mark = (input as { [GIVES_LINES]?: string | true })[GIVES_LINES];
  const ending = mark === true ? '\n' : mark;
  const next: Source['next'] = ending
    ? () => iterator.next().then(({ done, value }) => ({ done, value: `${value}${ending}` }))
    : () => iterator.next();
  return { next, release: () => void leave().catch(() => {}) };
}

function isNodeReadable(value: unknown): value is Readable {
  return hasMethod(value, 'pause') && hasMethod(value, 'resume') && hasMethod(value, 'on');
}
