/**
 * The modules that a plain command does not use, by package. V8 reads through all the code in a file before it runs any,
 * and that is most of the time of an import. It passes over a string several times faster.
 *
 * `asText` stays in the package's one file, and so works when descriptors have run out or the package has been deleted.
 * `asFiles` is for large features, which are loaded before their command starts.
 * @type {Record<string, { asText: string[], asFiles?: string[] }>}
 */
export const RARELY_USED = {
  core: {
    asText: [
      'checking/nearest.ts',
      'engine/native/engine.ts',
      'engine/portable/engine.ts',
      'engine/portable/replace.ts',
      'engine/portable/shell-wrapper.ts',
      'engine/windows/engine.ts',
      'engine/windows/native.ts',
      'engine/windows/portable.ts',
      'plan/windows-paths.ts',
      'supervise/borrowed-streams.ts',
      'supervise/explain.ts',
      'supervise/streams.ts',
      'supervise/timeout.ts',
      'tree/stop-tree.ts',
      'tree/tree-of.ts',
    ],
  },
  pipe: {
    asText: ['sinks/callback.ts', 'sinks/descriptor.ts', 'sinks/node-stream.ts', 'sinks/routes.ts'],
  },
  runner: {
    asText: [
      'command/local-programs.ts',
      'command/shell-places.ts',
      'input/feed.ts',
      'input/stream-source.ts',
      'isolate/encode.ts',
      'launch/background.ts',
      'launch/line-iterator.ts',
      'output/echo.ts',
      'output/line-queue.ts',
      'output/piped-stream.ts',
      'output/redirection.ts',
      'output/text-sink.ts',
      'report/excerpt.ts',
    ],
    asFiles: [
      'ipc/mailbox.ts',
      'pty/session.ts',
      'ready/readiness.ts',
      'sync/call-sync.ts',
      'transform/transforms.ts',
    ],
  },
};
