import { findSecrets } from '@brood/core/internal';
import { type Decoder, ifPromise, type Sink } from '@brood/pipe/internal';

/** A sink that passes on text, in whole characters. */
export function textSink(label: string, decoder: Decoder, onText: (text: string) => unknown): Sink {
  const pass = (text: string | undefined): PromiseLike<unknown> | undefined =>
    text ? ifPromise(onText(text)) : undefined;
  return {
    label,
    borrows: true,
    write: (chunk) => pass(decoder.write(chunk)),
    finish: () => pass(decoder.end()),
  };
}

/** A decoder that masks secrets, holding back any text that may be the start of one. */
export function masking(decoder: Decoder, secrets: readonly string[]): Decoder {
  if (secrets.length === 0) return decoder;
  let held = '';
  /** How much of `held` belongs to a secret whose mask has been given out. */
  let covered = 0;
  const release = (text: string, until: number): string => {
    let shown = '';
    let from = covered;
    for (const [start, end] of findSecrets(text, secrets)) {
      if (start >= until) break;
      if (start >= from) shown += `${text.slice(from, start)}***`;
      from = Math.max(from, end);
    }
    held = text.slice(until);
    covered = Math.max(0, from - until);
    return shown + text.slice(from, until);
  };
  return {
    write(chunk) {
      const text = held + decoder.write(chunk);
      return release(text, Math.min(...secrets.map((hidden) => startOfUnfinished(text, hidden))));
    },
    end() {
      const text = held + (decoder.end() ?? '');
      return release(text, text.length);
    },
  };
}

/** Where the longest end of `text` begins that `hidden` starts with, or the length of `text`. */
function startOfUnfinished(text: string, hidden: string): number {
  for (let at = Math.max(0, text.length - hidden.length + 1); at < text.length; at++) {
    if (text[at] === hidden[0] && hidden.startsWith(text.slice(at))) return at;
  }
  return text.length;
}
