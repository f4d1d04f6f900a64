import { checkOptions, type Rules, rules } from '@brood/core/internal';
import type { Destination } from '../destination.ts';
import { ifPromise, OPEN, type Sink } from '../sink.ts';
import { aDelimiter, DEFAULT_MAX_LINE_LENGTH, LineSplitter } from './line-splitter.ts';

/** How `eachLine` reads. */
export interface EachLineOptions {
  /** A line with more characters than this is an OutputLimitError. Default: 64 × 1024 × 1024. */
  readonly maxLineLength?: number | undefined;
  /** What ends a line, such as `'\0'`. With it, a CR is data. Default: LF or CRLF. */
  readonly delimiter?: string | undefined;
}

export const LINE_RULES: Rules<EachLineOptions> = { maxLineLength: rules.aLimit, delimiter: aDelimiter };

/**
 * A destination that calls `onLine` with each line, without its ending, and awaits what it returns.
 * The text is UTF-8, or under the runner in the command's `encoding`.
 */
export function eachLine(onLine: (line: string) => unknown, options: EachLineOptions = {}): Destination {
  rules.aFunction(onLine, "eachLine's argument");
  checkOptions(options, LINE_RULES);
  const { maxLineLength = DEFAULT_MAX_LINE_LENGTH, delimiter } = options;
  return {
    [OPEN]: (newDecoder) => lineSink(new LineSplitter(newDecoder(), maxLineLength, delimiter), onLine),
  };
}

function lineSink(splitter: LineSplitter, onLine: (line: string) => unknown): Sink {
  let released = false;
  const deliver = (lines: readonly string[]): Promise<void> | undefined => {
    for (let at = 0; at < lines.length; at++) {
      const pending = ifPromise(onLine(lines[at] as string));
      if (pending) return deliverSlowly(pending, lines.slice(at + 1));
    }
    if (splitter.overflow) throw splitter.overflow;
    return undefined;
  };
  const deliverSlowly = async (first: PromiseLike<unknown>, rest: readonly string[]): Promise<void> => {
    await first;
    for (const line of rest) if (!released) await onLine(line);
    if (splitter.overflow) throw splitter.overflow;
  };
  return {
    label: 'eachLine',
    borrows: true,
    keepsStreamsApart: true,
    write: (chunk) => deliver(splitter.write(chunk)),
    finish: () => deliver(splitter.end()),
    release() {
      released = true;
    },
  };
}
