export type { CallOptions, FakeCall } from './engine/call.ts';
export type { FakeChunk, FakeReply, FakeStdin, Responder } from './engine/reply.ts';
export type { FakeCommands } from './fakes/fakes.ts';
export { fakeCommands, withFakeCommands } from './fakes/install.ts';
export type { CommandMatch } from './fakes/match.ts';
export type { CommandSpy } from './fakes/spy.ts';
export { UnmatchedCommandError } from './fakes/unmatched.ts';
export { type Leak, LeakError } from './leaks/leak.ts';
export { type LeakOptions, type LeakTracker, trackLeaks } from './leaks/track-leaks.ts';
