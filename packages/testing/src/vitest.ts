// Importing this module adds the matchers to vitest's `expect`.
import { expect } from 'vitest';
import type { CallOptions } from './engine/call.ts';
import type { CommandMatch } from './fakes/match.ts';
import { toHaveEndedWith, toHaveRun, toHaveRunInOrder, toHaveRunTimes } from './matchers.ts';

declare module 'vitest' {
  // biome-ignore lint/suspicious/noExplicitAny: to merge, it must repeat vitest's own declaration
  interface Matchers<T = any> {
    /** The fakes, or the spy, saw a command that matches and has these options. With no match, any command. */
    toHaveRun(match?: CommandMatch, options?: CallOptions): void;
    /** They saw exactly `count` such commands. */
    toHaveRunTimes(count: number, match?: CommandMatch, options?: CallOptions): void;
    /** They saw these commands in this order, with or without others between them. */
    toHaveRunInOrder(...matches: readonly [CommandMatch, ...CommandMatch[]]): void;
    /** A result, or an error that carries one, has this exit code or signal. A failure shows the output. */
    toHaveEndedWith(status: number | NodeJS.Signals): void;
  }
}

expect.extend({ toHaveRun, toHaveRunTimes, toHaveRunInOrder, toHaveEndedWith });
