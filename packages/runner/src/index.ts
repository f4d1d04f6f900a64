export {
  BroodError,
  type Child,
  type Command,
  type EngineInfo,
  engineInfo,
  OptionError,
  type Result,
  replaceProcess,
  type Secret,
  type ShellLine,
  SpawnError,
  secret,
} from '@brood/core/internal';
export {
  type Destination,
  eachLine,
  MemorySink,
  MonitoredPipe,
  OutputLimitError,
  ProcessIOError,
} from '@brood/pipe/internal';
export type { BackgroundChild } from './background.ts';
export { cmd } from './command/cmd.ts';
export { type Pipeline, pipeline, type Runnable } from './command/pipeline.ts';
export { sh } from './command/sh.ts';
export {
  AbortError,
  CommandError,
  FailedError,
  SerializationError,
  SignaledError,
  TimeoutError,
  UnprocessedInputError,
} from './errors.ts';
export type { DialogStep } from './input/dialog.ts';
export type { Input } from './input/source.ts';
export type { IsolateOptions, IsolateResult, ModuleTarget } from './isolate/types.ts';
export { setDefaults } from './options/defaults.ts';
export type { CaptureOptions, Defaults, RunOptions, StartOptions } from './options/options.ts';
export type { Recorder, RunEvent } from './report/events.ts';
export type { Logger, LogLevel } from './report/log.ts';
export type { CapturedOutput, FailureResult, RunResult, SuccessResult } from './result.ts';
export {
  bindCommand,
  capture,
  createRunner,
  isolate,
  isolateResult,
  lines,
  run,
  runNode,
  runWithCapture,
  start,
} from './runner.ts';
export type { BindOptions, BoundCommand, Runner } from './runner-type.ts';
