import { brand } from '../definition/brand.ts';

/** A tool that `runTool` or `captureTool` ran has failed. */
export class ToolError extends Error {
  static {
    brand(ToolError, 'ToolError');
  }

  override readonly name = 'ToolError';
  readonly words: readonly string[];
  readonly exitCode: number;

  constructor(words: readonly string[], exitCode: number) {
    super(`"${words.join(' ')}" failed with exit code ${exitCode}`);
    this.words = words;
    this.exitCode = exitCode;
  }
}
