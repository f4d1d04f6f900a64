import { loadDependency, type Rule, refuse } from '@brood/core/internal';
import { type Decoder, utf8Decoder } from '@brood/pipe/internal';

type Iconv = typeof import('iconv-lite');

/** How bytes become text. Bad bytes become U+FFFD, and never throw. */
export interface Encoding {
  decode(bytes: Buffer): string;
  newDecoder(): Decoder;
  /** Without a byte-order mark. */
  encode(text: string): Buffer;
  isValid(bytes: Buffer): boolean;
}

/** Like Node, it keeps a byte-order mark. The other encodings drop theirs. */
export const UTF8: Encoding = {
  decode: (bytes) => bytes.toString(),
  newDecoder: utf8Decoder,
  encode: (text) => Buffer.from(text),
  isValid: (bytes) => process.getBuiltinModule('node:buffer').isUtf8(bytes),
};

let loaded: Iconv | undefined;

function iconv(): Iconv {
  loaded ??= loadDependency<Iconv>('iconv-lite', import.meta.url, () => require('iconv-lite'));
  return loaded;
}

export const anEncoding: Rule = (value, name) => {
  if (typeof value === 'string' && (isUtf8(value) || iconv().encodingExists(value))) return;
  refuse(name, "an encoding that iconv-lite knows, such as 'utf8', 'utf-16' or 'shift_jis'", value);
};

export function encodingNamed(name: string | undefined): Encoding {
  if (name === undefined || isUtf8(name)) return UTF8;
  return {
    decode: (bytes) => iconv().decode(bytes, name),
    newDecoder: () => copying(iconv().getDecoder(name as 'utf8')),
    encode: (text) => iconv().encode(text, name, { addBOM: false }),
    isValid: (bytes) => isValidIn(name, bytes),
  };
}

function isUtf8(name: string): boolean {
  return /^utf-?8$/i.test(name);
}

/** Some of iconv-lite's decoders keep their first chunks until they know the byte order, but chunks are borrowed. */
function copying(decoder: Decoder): Decoder {
  return { write: (chunk) => decoder.write(Buffer.from(chunk)), end: () => decoder.end() };
}

function isValidIn(name: string, bytes: Buffer): boolean {
  // These decoders drop an unfinished unit at the end without a trace.
  const unit = /utf.?32|ucs.?4/i.test(name) ? 4 : /utf.?16|ucs.?2/i.test(name) ? 2 : 1;
  const text = iconv().decode(bytes, name);
  if (bytes.length % unit !== 0 || !text.isWellFormed()) return false;
  // In UTF-16 a U+FFFD is never the decoder's. Elsewhere it is the child's own if it encodes back to the same bytes.
  if (unit === 2 || !text.includes('\ufffd')) return true;
  const canHoldIt = iconv().encode('\ufffd', name).length > 1;
  const again = iconv().encode(text, name, { addBOM: false });
  return canHoldIt && bytes.subarray(-again.length).equals(again);
}
