import { refuse } from '@brood/core/internal';
import { isolatingVerbs } from '../isolate/verbs.ts';
import { checkDefaults, layered } from '../options/defaults.ts';
import type { Defaults } from '../options/options.ts';
import { bind } from './bound-command.ts';
import type { BindOptions, Runner, Throwing } from './runner-type.ts';
import { verbsOf } from './verbs.ts';

/** All of the runner's functions, with `defaults` beneath each call's options. `env` merges. */
export function createRunner<Throws extends boolean = true>(
  defaults: Defaults & Throwing<Throws> = {},
): Runner<Throws> {
  return runnerWith(checkDefaults(defaults));
}

function runnerWith<Throws extends boolean>(defaults: Defaults | undefined): Runner<Throws> {
  return {
    ...verbsOf(defaults),
    ...isolatingVerbs(defaults),
    runNode: verbsOf(defaults, nodeCommand).run,
    bindCommand: (command: unknown, options?: BindOptions) => bind(defaults, command, options),
    with: (more: Defaults) => runnerWith(layered(defaults, checkDefaults(more))),
  } as unknown as Runner<Throws>;
}

function nodeCommand(args: unknown): unknown[] {
  if (!Array.isArray(args)) refuse("Node's arguments", "an array, such as ['script.js']", args);
  return [process.execPath, ...args];
}

const standard: Runner = runnerWith(undefined);

/** Runs a command on our own streams, and rejects unless it succeeds. */
export const run: Runner['run'] = standard.run;
/** Runs a command and captures its stdout and stderr. Rejects unless it succeeds. */
export const runWithCapture: Runner['runWithCapture'] = standard.runWithCapture;
/** Runs a command and returns its stdout, untrimmed. */
export const capture: Runner['capture'] = standard.capture;
/** The lines of a command's stdout, as they come. Leaving the loop stops the command. */
export const lines: Runner['lines'] = standard.lines;
/** Starts a command in the background. */
export const start: Runner['start'] = standard.start;
/** Like `run`, but blocks this thread until the command has ended. */
export const runSync: Runner['runSync'] = standard.runSync;
/** Like `runWithCapture`, but blocks this thread until the command has ended. */
export const runWithCaptureSync: Runner['runWithCaptureSync'] = standard.runWithCaptureSync;
/** Like `capture`, but blocks this thread until the command has ended. */
export const captureSync: Runner['captureSync'] = standard.captureSync;
/** Like `run`, for the Node that is running this program. */
export const runNode: Runner['runNode'] = standard.runNode;
/** Fixes a program, its first arguments and defaults. */
export const bindCommand: Runner['bindCommand'] = standard.bindCommand;
/** Calls a function in a separate Node process, and returns its value or throws its error. */
export const isolate: Runner['isolate'] = standard.isolate;
/** Like `isolate`, but a failure is a result. */
export const isolateResult: Runner['isolateResult'] = standard.isolateResult;
