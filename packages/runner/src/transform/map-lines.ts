import { checkOptions, refuse, rules } from '@brood/core/internal';
import {
  DEFAULT_MAX_LINE_LENGTH,
  type EachLineOptions,
  ifPromise,
  LINE_RULES,
  LineSplitter,
} from '@brood/pipe/internal';
import type { TransformFunction } from '../command/transform-stage.ts';
import { type Encoding, UTF8 } from '../output/encoding.ts';
import { type Context, ENCODING } from './work.ts';

const PENDING = Symbol('pending');

/** The stage behind `mapLines`. */
export function lineMapper(map: (line: string) => unknown, options: EachLineOptions): TransformFunction {
  rules.aFunction(map, "mapLines's argument");
  checkOptions(options, LINE_RULES);
  const { maxLineLength = DEFAULT_MAX_LINE_LENGTH, delimiter } = options;
  const ended = (line: unknown): string => {
    if (typeof line === 'string') return line + (delimiter ?? '\n');
    return line === undefined ? '' : refuse('What the function returns', 'a string or undefined', line);
  };
  async function* mapAll(
    lines: readonly string[],
    { overflow }: LineSplitter,
    { encode }: Encoding,
  ): AsyncGenerator<Buffer> {
    let batch = '';
    const flush = (): Buffer => {
      const bytes = encode(batch);
      batch = '';
      return bytes;
    };
    try {
      for (const line of lines) {
        const mapped = map(line);
        const soon = ifPromise(mapped) ? await Promise.race([mapped, PENDING]) : mapped;
        if (soon !== PENDING) {
          batch += ended(soon);
          continue;
        }
        // Earlier lines do not wait for a slow one. And only at a yield, even of nothing, can a generator be ended.
        yield flush();
        batch = ended(await mapped);
        yield flush();
      }
    } catch (error) {
      yield flush();
      throw error;
    }
    yield flush();
    if (overflow) throw overflow;
  }
  const stage: TransformFunction = async function* (chunks, context?: Context) {
    const encoding = context?.[ENCODING] ?? UTF8;
    const splitter = new LineSplitter(encoding.newDecoder(), maxLineLength, delimiter);
    for await (const chunk of chunks) yield* mapAll(splitter.write(chunk), splitter, encoding);
    yield* mapAll(splitter.end(), splitter, encoding);
  };
  return Object.defineProperty(stage, 'name', { value: 'mapLines' });
}
