import {
  OptionError,
  type Rule,
  type Rules,
  refuse,
  rules,
  SPAWN_RULES,
  suggest,
} from '@brood/core/internal';
import { checkDestination, hasMethod, LINE_RULES } from '@brood/pipe/internal';
import { aDialog } from '../input/dialog.ts';
import { anInput } from '../input/source.ts';
import { aLogger, LOG_LEVELS } from '../log/log.ts';
import { anEncoding } from '../output/encoding.ts';
import { someConditions } from '../ready/readiness.ts';
import type { Defaults, LinesOptions, StartOptions } from './options.ts';
import { aPty } from './pty.ts';

const OUTPUT_KEYWORDS = ['inherit', 'ignore', 'close', 'pipe', 'merge'];

const anOutput: Rule = (output, name) => {
  if (OUTPUT_KEYWORDS.includes(output as string)) return;
  if (suggest(output, OUTPUT_KEYWORDS))
    rules.oneOf([...OUTPUT_KEYWORDS, 'stdout', 'stderr'], ' or a destination')(output, name);
  checkDestination(output, name);
};

const someExitCodes: Rule = (codes, name) => {
  if (typeof codes === 'function') return;
  if (!Array.isArray(codes)) refuse(name, 'a list of exit codes or a function', codes);
  if (codes.length === 0) throw new OptionError(`${name} is empty, so no command could succeed`);
  const anExitCode = rules.anInteger(0, process.platform === 'win32' ? 2 ** 32 - 1 : 255);
  for (const [index, code] of codes.entries()) anExitCode(code, `${name}[${index}]`);
};

export const RUN_RULES: Rules<Defaults> = {
  ...SPAWN_RULES,
  stdin(stdin, name) {
    if (hasMethod(stdin, Symbol.asyncIterator))
      throw new OptionError(`${name} cannot be a stream. Pass it as input`);
    SPAWN_RULES.stdin(stdin, name);
  },
  stdout: anOutput,
  stderr: anOutput,
  input: anInput,
  dialog: aDialog,
  throwOnError: rules.aBoolean,
  expectedExitCodes: someExitCodes,
  mergeOutput: rules.aBoolean,
  encoding: anEncoding,
  stdoutEncoding: anEncoding,
  stderrEncoding: anEncoding,
  maxBuffer: rules.aLimit,
  drainTimeout: rules.aDuration,
  idleTimeout: rules.aDuration,
  echo: rules.oneOf(['never', 'always', 'onError']),
  outputInError: rules.aBoolean,
  onOutput: rules.aFunction,
  onResult: rules.aFunction,
  logger: aLogger,
  logLevel: (level, name) => level === false || rules.oneOf(LOG_LEVELS, ' or false')(level, name),
  logCommand: (text, name) => typeof text === 'boolean' || rules.aText(text, name),
  recorder: rules.aFunction,
  pty: aPty,
  pipefail: rules.aBoolean,
  preferLocal: (from, name) =>
    typeof from === 'string' || from instanceof URL ? rules.aPath(from, name) : rules.aBoolean(from, name),
};

export const LINES_RULES: Rules<LinesOptions> = { ...RUN_RULES, delimiter: LINE_RULES.delimiter };

export const START_RULES: Rules<StartOptions> = {
  ...RUN_RULES,
  capture: rules.aBoolean,
  ready: someConditions,
  readyTimeout: rules.aDuration,
  ipc: (ipc, name) => typeof ipc === 'boolean' || rules.oneOf(['advanced'], ', true or false')(ipc, name),
};

/** Throws an OptionError for an option that only another function has, and names that function. */
export function refuseOthersOptions(options: unknown, own: object, verb: string): void {
  for (const name in options as object) {
    const owner = name in own ? undefined : name in START_RULES ? 'start' : name in LINES_RULES && 'lines';
    if (owner) throw new OptionError(`Unknown option '${name}' for ${verb}(). It is for ${owner}()`);
  }
}

/** Throws an OptionError if two options that were given together ask for different things. */
export function checkRivals(options: StartOptions): void {
  const inputs = (['input', 'dialog', 'stdin'] as const).filter((key) => options[key] !== undefined);
  if (inputs.length > 1) {
    throw new OptionError(
      `Options ${inputs[0]} and ${inputs[1]} both say what the child reads. Give one of them`,
    );
  }
  if (options.mergeOutput && options.stderr !== undefined && options.stderr !== 'merge') {
    throw new OptionError('Option stderr would get nothing, since option mergeOutput sends stderr to stdout');
  }
}
