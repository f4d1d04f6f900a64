import type { EachLineOptions } from '@brood/pipe';
import type { TransformFunction } from '../command/transform-stage.ts';
import { lineMapper } from '../transform/transforms.ts';

/**
 * A stage of a pipeline that puts what `map` gives in place of each line, and drops the line for undefined. The text
 * is in the call's `encoding`, both ways. `map` gets a line without its ending, and what it gives is followed by LF
 * or the `delimiter`.
 */
export function mapLines(
  map: (line: string) => string | undefined | PromiseLike<string | undefined>,
  options: EachLineOptions = {},
): TransformFunction {
  return lineMapper(map, options);
}
