import { BroodError, mask, type Result, type SpawnError } from '@brood/core/internal';
import type { ResultSoFar } from '@brood/pipe/internal';
import type { Captured, StreamName } from '../output/captured.ts';

const util = process.getBuiltinModule('node:util');

/** How a command that the runner ran ended. For a pipeline, the status is that of the stage that decided. */
export interface RunResult extends Result {
  /** Why it did not succeed. Undefined exactly when `ok` is true. */
  readonly error: CommandError | SpawnError | undefined;
  /** A descendant still held an output pipe after `drainTimeout`, so what it prints later is not here. */
  readonly outputHeld: boolean;
  /** Each stage's result. A command that is no pipeline has one. */
  readonly stages: readonly Result[];
}

/** The command ran, and did not succeed. */
export class CommandError extends BroodError {
  override readonly code: string = 'BROOD_COMMAND';
  override name = 'CommandError';
  /** How it ended, with whatever output had been captured. Printing the error leaves it out. */
  declare readonly result: RunResult & ResultSoFar;
}

/** The result of a command that succeeded. */
export interface SuccessResult extends RunResult {
  readonly ok: true;
  readonly error: undefined;
  readonly pid: number;
  readonly exitCode: number;
}

/** The result of a command that did not. */
export interface FailureResult extends RunResult {
  readonly ok: false;
  readonly error: CommandError | SpawnError;
}

/** A call that throws its failures can only return a success. */
export type ResultWhen<Throws extends boolean> = [Throws] extends [true]
  ? SuccessResult
  : SuccessResult | FailureResult;

/** What a command printed. Secrets are in it as printed, and masked when the result is inspected or made JSON. */
export interface CapturedOutput {
  /** As text, untrimmed. A byte that is not valid in the encoding becomes U+FFFD. */
  readonly stdout: string;
  readonly stderr: string;
  /** Exactly as written. */
  readonly stdoutBytes: Buffer;
  readonly stderrBytes: Buffer;
  /** Whether every byte was valid in the encoding. */
  readonly stdoutValid: boolean;
  readonly stderrValid: boolean;
}

interface Contents {
  readonly captured: Readonly<Record<StreamName, Captured | undefined>>;
  readonly secrets: readonly string[];
}

const CONTENTS = Symbol('contents');
type Filled = RunResult & { readonly [CONTENTS]: Contents };

// Own and enumerable, so that a result can be spread and compared, yet text is decoded only when it is read.
// All results share these functions, which keeps them to one hidden class.
const OUTPUT_PROPERTIES = { stdout: propertiesOf('stdout'), stderr: propertiesOf('stderr') };
const PRINTING: PropertyDescriptorMap = {
  toJSON: {
    value(this: Filled) {
      const { error } = this;
      return {
        ...printable(this),
        error: error && { name: error.name, code: error.code, message: error.message },
      };
    },
  },
  [util.inspect.custom]: {
    value(this: Filled) {
      return printable(this);
    },
  },
};

/** Gives `result` its captured output and its stages, which are enumerable only if they say more than it does. */
export function complete(
  result: RunResult,
  contents: Contents,
  stages: readonly Result[],
  isPipeline: boolean,
): RunResult {
  Object.defineProperty(result, CONTENTS, { value: contents });
  Object.defineProperty(result, 'stages', {
    value: stages,
    enumerable: isPipeline,
    writable: true,
    configurable: true,
  });
  if (contents.captured.stdout) Object.defineProperties(result, OUTPUT_PROPERTIES.stdout);
  if (contents.captured.stderr) Object.defineProperties(result, OUTPUT_PROPERTIES.stderr);
  return Object.defineProperties(result, PRINTING);
}

function propertiesOf(stream: StreamName): PropertyDescriptorMap {
  const property = (key: 'text' | 'bytes' | 'isValid'): PropertyDescriptor => ({
    enumerable: true,
    get(this: Filled) {
      return this[CONTENTS].captured[stream]?.[key];
    },
  });
  return {
    [stream]: property('text'),
    [`${stream}Bytes`]: property('bytes'),
    [`${stream}Valid`]: property('isValid'),
  };
}

/** The bytes are left out: they repeat the text, and would give secrets away. */
function printable(result: Filled): object {
  const keys = Object.keys(result).filter((key) => !key.endsWith('Bytes')) as (keyof RunResult)[];
  const isOutput = (key: string): boolean => key === 'stdout' || key === 'stderr';
  const show = (text: unknown): string => mask(text as string, result[CONTENTS].secrets);
  return Object.fromEntries(keys.map((key) => [key, isOutput(key) ? show(result[key]) : result[key]]));
}
