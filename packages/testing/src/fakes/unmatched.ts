import { BroodError } from '@brood/core';
import type { FakeCall } from '../engine/call.ts';

/** A command was run that is neither faked nor passed through. Nothing was started, and no file was changed. */
export class UnmatchedCommandError extends BroodError {
  override readonly code = 'BROOD_UNMATCHED_COMMAND';
  override name = 'UnmatchedCommandError';
}

/** Enough to reach past Brood's own frames to the code that ran the command. */
const STACK_DEPTH = 30;

export function unmatched({ line, command }: FakeCall, explanation: string): UnmatchedCommandError {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = Math.max(stackTraceLimit, STACK_DEPTH);
  const subject = typeof command === 'string' ? 'shell line' : 'command';
  const error = new UnmatchedCommandError(`No fake matches this ${subject}\n$ ${line}\n${explanation}`);
  Error.stackTraceLimit = stackTraceLimit;
  return error;
}

export function listing(title: string, items: readonly string[]): string {
  return items.length === 0 ? `${title}: none` : [`${title}:`, ...items].join('\n  ');
}
