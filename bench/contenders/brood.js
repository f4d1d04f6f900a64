import { capture, captureSync, lines as eachLine, runWithCapture } from '@brood/runner';

const unlimited = { maxBuffer: Infinity };

export const text = (command) => capture(command, unlimited);
export const textSync = (command) => captureSync(command);
export const bytes = async (command) => (await runWithCapture(command, unlimited)).stdoutBytes;
export const lines = (command) => eachLine(command);
export const shell = (line, { timeout, input, merge }) =>
  capture(line, { timeout, input, mergeOutput: merge });
