import { escapeControl, plainText } from '@brood/core/internal';

/** How many characters of earlier output a match may reach back into. */
const MEMORY = 64 * 1024;
const SHOWN = { lines: 20, characters: 2500 };

// Colours, movements of the cursor, titles and links; and the start of one of those at the end of a chunk.
// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
const CODE = /\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b\n]*(?:\x07|\x1b\\)|[ -/]*[0-Z\\^-~])/g;
// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
const UNFINISHED_CODE = /\x1b(?:\[[0-?]{0,99}[ -/]?|\][^\x07\x1b\n]{0,4096}\x1b?|[ -/]?)$/;

/** The latest output of one stream, in bounded memory. */
export class Transcript {
  readonly #secrets: readonly string[];
  #plain = '';
  #unfinishedCode = '';
  /** As it was printed. Secrets are masked before it is cut, which might leave half of one. */
  #printed = '';

  constructor(secrets: readonly string[]) {
    this.#secrets = secrets;
  }

  /** The last lines, indented, masked and safe to print. Empty if there was no output. */
  get ending(): string {
    const text = plainText(plainText(this.#printed, this.#secrets).replace(CODE, ''), this.#secrets);
    const lines = text.trimEnd().slice(-SHOWN.characters).split(/\r?\n/).slice(-SHOWN.lines).join('\n');
    return lines && escapeControl(lines.toWellFormed(), '\n\t').replace(/^/gm, '  ');
  }

  /** Gives the text to search: this, and what came shortly before it, without a terminal's codes. */
  add(text: string): string {
    this.#printed += text;
    if (this.#printed.length > 2 * MEMORY)
      this.#printed = plainText(this.#printed, this.#secrets).slice(-MEMORY);
    if (this.#plain.length > 2 * MEMORY) {
      // From the start of a line if there is one, since `^` matches here.
      const kept = this.#plain.slice(-MEMORY);
      this.#plain = kept.slice(kept.indexOf('\n') + 1);
    }
    const whole = this.#unfinishedCode + text;
    const end = UNFINISHED_CODE.exec(whole)?.index ?? whole.length;
    this.#unfinishedCode = whole.slice(end);
    this.#plain += whole.slice(0, end).replace(CODE, '');
    return this.#plain;
  }
}
