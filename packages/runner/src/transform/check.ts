import type { Duplex } from 'node:stream';
import { OptionError } from '@brood/core/internal';
import { refuseEnded } from '@brood/pipe/internal';
import type { Stage } from '../command/pipeline.ts';
import type { CheckedTransform, WebTransform } from '../command/transform-stage.ts';
import type { Request } from '../options/request.ts';

const used = new WeakSet<object>();

/** Throws an OptionError for an option that JavaScript cannot obey. */
export function checkOptionsBeside({ given, options: { stdout }, stages }: Request): void {
  if (given.cleanup === false)
    throw new OptionError(
      'Option cleanup is false, but JavaScript in a pipeline cannot outlive this process',
    );
  if (stdout === 'close' && 'transform' in (stages.at(-1) as Stage))
    throw new OptionError(
      "Option stdout is 'close', but the pipeline ends in JavaScript, which has no descriptor",
    );
}

/** Throws an OptionError for a stream that cannot be run. Returns a function that marks them all as used. */
export function checkUnused(stages: readonly (CheckedTransform | undefined)[]): () => void {
  const streams = stages.map((stage) => (typeof stage?.transform === 'object' ? stage.transform : undefined));
  for (const [index, stream] of streams.entries()) {
    if (!stream) continue;
    const name = `Stage ${index + 1} of the pipeline`;
    const { readable, writable } = stream as WebTransform;
    if (used.has(stream) || streams.indexOf(stream) < index || readable?.locked || writable?.locked)
      throw new OptionError(`${name} is a stream that has been used already. Make a new one for each use`);
    if ((stream as Duplex).destroyed || (stream as Duplex).writableEnded) refuseEnded(stream as Duplex, name);
  }
  return () => {
    for (const stream of streams) if (stream) used.add(stream);
  };
}
