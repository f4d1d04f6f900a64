// What the runner builds on. It is not public API: a change here comes with a release of the runner.
export { toBytes } from './bytes.ts';
export { checkDestination, hasMethod, isFileHandle, refuseEnded, sinksOf } from './destination.ts';
export type { ResultSoFar } from './errors.ts';
export * from './index.ts';
export { LINE_RULES } from './lines/each-line.ts';
export { DEFAULT_MAX_LINE_LENGTH, LineSplitter } from './lines/line-splitter.ts';
export { openFiles } from './open-files.ts';
export { DEFAULT_DRAIN_TIMEOUT, Pump } from './pump.ts';
export { shield } from './shield.ts';
export { type Decoder, ifPromise, type Sink, utf8Decoder } from './sink.ts';
export { type Failure, Tee } from './tee.ts';
export { watch } from './watch.ts';
export { watchWeb } from './watch-web.ts';
