export type { Destination } from './destination.ts';
export { OutputLimitError, ProcessIOError } from './errors.ts';
export { type EachLineOptions, eachLine } from './lines/each-line.ts';
export { MemorySink } from './memory-sink.ts';
export { MonitoredPipe, type MonitoredPipeOptions } from './monitored-pipe.ts';
