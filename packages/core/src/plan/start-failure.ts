export type StartStep =
  'create' | 'group' | 'descriptors' | 'chroot' | 'cwd' | 'rlimits' | 'gid' | 'uid' | 'exec';

/** Why a process did not start, before it is put into words for the user. */
export class StartFailure extends Error {
  declare readonly cause: NodeJS.ErrnoException;
  /** Undefined if the engine cannot tell. */
  readonly step: StartStep | undefined;
  /** The whole reason, where the thrower knows it. */
  readonly reason: string | undefined;

  constructor(cause: NodeJS.ErrnoException, step?: StartStep, reason?: string) {
    super(reason ?? cause.message, { cause });
    this.step = step;
    this.reason = reason;
  }
}
