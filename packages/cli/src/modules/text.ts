import { DefinitionError, messageOf } from '../definition/definition-error.ts';

/** Reads a file that a person saved: UTF-8 or UTF-16, with or without a byte-order mark. */
export function readText(file: string): string {
  return decode(readBytes(file), file);
}

export function readBytes(file: string): Buffer {
  try {
    return process.getBuiltinModule('node:fs').readFileSync(file);
  } catch (error) {
    throw new DefinitionError(messageOf(error), { file }, { cause: error });
  }
}

export function decode(bytes: Buffer, file: string): string {
  const [first, second, third, fourth] = bytes;
  if (third === 0 && fourth === 0 ? second === 0 || second === 0xfe : first === 0 && second === 0) {
    throw new DefinitionError('the file is UTF-32, or is not text; save it as UTF-8', { file });
  }
  // Source starts with an ASCII character, so a zero beside it shows UTF-16 that has no mark.
  const isLittle = (first === 0xff && second === 0xfe) || second === 0;
  const isBig = (first === 0xfe && second === 0xff) || first === 0;
  if (isLittle || isBig) {
    if (bytes.length % 2 !== 0) throw new DefinitionError('the file is UTF-16 but is cut short', { file });
    return withoutMark((isLittle ? bytes : Buffer.from(bytes).swap16()).toString('utf16le'));
  }
  const text = bytes.toString();
  if (text.includes('\ufffd')) checkUtf8(bytes, file);
  return withoutMark(text);
}

const withoutMark = (text: string): string => (text.startsWith('\ufeff') ? text.slice(1) : text);

/** A code page cannot be told from its bytes, and a guess would change the file's strings in silence. */
function checkUtf8(bytes: Buffer, file: string): void {
  const { isUtf8 } = process.getBuiltinModule('node:buffer');
  const bad = bytes
    .toString('latin1')
    .split(/\r\n?|\n/)
    .findIndex((line) => !isUtf8(Buffer.from(line, 'latin1')));
  if (bad < 0) return;
  const message =
    'the file is not UTF-8, and may be in a legacy code page such as Windows-1252; save it as UTF-8';
  throw new DefinitionError(message, { file, line: bad + 1 });
}

export function readJson(file: string): unknown {
  const text = readText(file);
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const position = /position (\d+)/.exec(message)?.[1];
    const line = position === undefined ? undefined : text.slice(0, Number(position)).split('\n').length;
    throw new DefinitionError(`syntax error: ${message}`, { file, line });
  }
}
