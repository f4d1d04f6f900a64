import { CommandError } from '../index.ts';

/** The transport failed, so the command's own status is unknown. `result` has the output that had arrived. */
export class ConnectionError extends CommandError {
  override readonly code = 'BROOD_CONNECTION';
  override name = 'ConnectionError';
  /** If this is false the command certainly did not run, and is safe to try again. */
  readonly mayHaveStarted: boolean;

  constructor(message?: string, options?: ErrorOptions & { readonly mayHaveStarted?: boolean }) {
    super(message, options);
    this.mayHaveStarted = options?.mayHaveStarted ?? true;
  }
}
