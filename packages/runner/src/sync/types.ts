import type { FileHandle } from 'node:fs/promises';
import type { FileTarget, Secret } from '@brood/core';
import type { MemorySink } from '@brood/pipe';
import type { CaptureOptions, RunOptions } from '../options/options.ts';

type SyncDestination =
  'stdout' | 'stderr' | 'ignore' | number | FileHandle | FileTarget | MemorySink | readonly SyncDestination[];

/** The options that a synchronous call takes in fewer forms, or not at all, since the event loop stands still. */
interface SyncForms {
  /** What the child reads. Text is UTF-8, and an array is lines. */
  readonly input?: string | Uint8Array | Secret | readonly (string | Secret)[] | undefined;
  /** Where the output goes; under capture it goes there as well. */
  readonly stdout?: SyncDestination | 'inherit' | 'close' | 'merge' | undefined;
  /** Like `stdout`. `'merge'` is `2>&1`. */
  readonly stderr?: SyncDestination | 'inherit' | 'close' | 'merge' | undefined;
  /** Descriptors from 3 up; the child gets no others. A file is opened for writing. */
  readonly fds?:
    | Readonly<Record<number, 'inherit' | 'ignore' | 'close' | number | FileTarget | undefined>>
    | undefined;
  /** Stops the tree after this long, or by steps. It also bounds the wait for output. Default: none. */
  readonly timeout?:
    | number
    | readonly { readonly after: number; readonly action: NodeJS.Signals }[]
    | undefined;
  /** Nothing could abort it while the call blocks. Use `timeout`. */
  readonly signal?: undefined;
  readonly onOutput?: undefined;
}

/** How to run a command synchronously: the options of `run`, without those that need the event loop. */
export interface RunSyncOptions extends Omit<RunOptions, keyof SyncForms>, SyncForms {}

/** The options of `runWithCapture`, without those that need the event loop. */
export interface CaptureSyncOptions extends Omit<CaptureOptions, keyof SyncForms>, SyncForms {}
