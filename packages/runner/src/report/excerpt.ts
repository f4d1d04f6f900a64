import { escapeControl, plainText } from '@brood/core/internal';
import type { Captured } from '../output/captured.ts';
import { UTF8 } from '../output/encoding.ts';

// The cause of a failure is more often at the end.
const HEAD = { lines: 10, characters: 1000 };
const TAIL = { lines: 20, characters: 2500 };
/** Enough bytes for either part, at four to a character. */
const WINDOW = 16 * 1024;

/** The start and the end of captured output, indented, masked, without colour and safe to print. Empty if there was none. */
export function excerptOf(captured: Captured, secrets: readonly string[]): string {
  const text = plainText(edgesOf(captured, secrets), secrets).replaceAll('\r\n', '\n').trimEnd();
  const head = text.slice(0, HEAD.characters).split('\n', HEAD.lines).join('\n');
  const tail = text.slice(-TAIL.characters).split('\n').slice(-TAIL.lines).join('\n');
  const gap = `[… the middle of ${captured.bytes.length} bytes is left out …]`;
  const shown = head.length + tail.length + gap.length >= text.length ? text : `${head}\n${gap}\n${tail}`;
  return text && escapeControl(shown.toWellFormed(), '\n\t').replace(/^/gm, '  ');
}

/** The text, or only its two ends if it is long and can be cut without breaking a character or a secret. */
function edgesOf(captured: Captured, secrets: readonly string[]): string {
  const { bytes } = captured;
  if (captured.encoding !== UTF8 || secrets.length > 0 || bytes.length <= 2 * WINDOW) return captured.text;
  return bytes.toString('utf8', 0, WINDOW) + bytes.toString('utf8', bytes.length - WINDOW);
}
