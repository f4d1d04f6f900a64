import { checkOptions, refuse, rules } from '@brood/core/internal';
import {
  DEFAULT_MAX_LINE_LENGTH,
  type EachLineOptions,
  ifPromise,
  LINE_RULES,
  LineSplitter,
  utf8Decoder,
} from '@brood/pipe/internal';
import type { TransformFunction } from '../command/transform-stage.ts';

/** The stage behind `mapLines`. */
export function lineMapper(map: (line: string) => unknown, options: EachLineOptions): TransformFunction {
  rules.aFunction(map, "mapLines's argument");
  checkOptions(options, LINE_RULES);
  const { maxLineLength = DEFAULT_MAX_LINE_LENGTH, delimiter } = options;
  const ended = (line: unknown): string => {
    if (typeof line === 'string') return line + (delimiter ?? '\n');
    return line === undefined ? '' : refuse('What the function returns', 'a string or undefined', line);
  };
  async function* mapAll(lines: readonly string[], { overflow }: LineSplitter): AsyncGenerator<string> {
    let batch = '';
    try {
      for (const line of lines) {
        const mapped = map(line);
        batch += ended(ifPromise(mapped) ? await mapped : mapped);
        if (!ifPromise(mapped)) continue;
        // Even if it is empty: only at a yield can a generator be ended.
        yield batch;
        batch = '';
      }
    } catch (error) {
      yield batch;
      throw error;
    }
    yield batch;
    if (overflow) throw overflow;
  }
  const stage: TransformFunction = async function* (chunks) {
    const splitter = new LineSplitter(utf8Decoder(), maxLineLength, delimiter);
    for await (const chunk of chunks) yield* mapAll(splitter.write(chunk), splitter);
    yield* mapAll(splitter.end(), splitter);
  };
  return Object.defineProperty(stage, 'name', { value: 'mapLines' });
}
