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
export { cmd } from './command/cmd.ts';
export { type Pipeline, pipeline, type Runnable } from './command/pipeline.ts';
export { sh } from './command/sh.ts';
export type { TransformFunction, TransformStage } from './command/transform-stage.ts';
export type { DialogStep } from './input/dialog.ts';
export type { Input } from './input/source.ts';
export type { IsolateOptions, IsolateResult, ModuleTarget } from './isolate/types.ts';
export type { BackgroundChild } from './launch/background.ts';
export type { Recorder, RunEvent } from './log/events.ts';
export type { Logger, LogLevel } from './log/log.ts';
export { setDefaults } from './options/defaults.ts';
export type { CaptureOptions, Defaults, LinesOptions, RunOptions, StartOptions } from './options/options.ts';
export type { PtyOptions } from './options/pty.ts';
export type { ReadyCondition } from './ready/condition.ts';
export {
  AbortError,
  FailedError,
  SerializationError,
  SignaledError,
  TimeoutError,
  UnprocessedInputError,
} from './result/errors.ts';
export type { CapturedOutput, FailureResult, RunResult, SuccessResult } from './result/result.ts';
export { CommandError } from './result/result.ts';
export type { CaptureSyncOptions, RunSyncOptions } from './sync/types.ts';
export { mapLines } from './verbs/map-lines.ts';
export {
  bindCommand,
  capture,
  captureSync,
  createRunner,
  isolate,
  isolateResult,
  lines,
  run,
  runNode,
  runSync,
  runWithCapture,
  runWithCaptureSync,
  start,
} from './verbs/runner.ts';
export type { BindOptions, BoundCommand, Runner } from './verbs/runner-type.ts';
