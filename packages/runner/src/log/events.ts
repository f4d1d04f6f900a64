import type { Result } from '@brood/core';
import type { StreamName } from '../output/captured.ts';

interface CommandEvent {
  /** The same for all events of one command, and for no other command of this thread. */
  readonly id: number;
  /** As it can be pasted into a shell. */
  readonly command: string;
  readonly name: string | undefined;
  /** The host or the prefix of a remote runner. Absent for a local command. */
  readonly host?: string;
}

/** Something that happened to a command. Secrets are masked in all of it. */
export type RunEvent = CommandEvent &
  (
    | { readonly type: 'start' }
    | { readonly type: 'input'; readonly text: string }
    | { readonly type: 'output'; readonly stream: StreamName; readonly text: string }
    /** `result` has no output. `error` is undefined if the command succeeded. */
    | { readonly type: 'end'; readonly result: Result; readonly error: unknown }
  );

/** Gets a command's events: `start`, any `input` and `output` that passes through Brood, and `end`. */
export type Recorder = (event: RunEvent) => void;
