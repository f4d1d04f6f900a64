import type { Socket } from 'node:net';
import { isZombie } from './processes.ts';

/**
 * An `sh` in our process group that does nothing. Node does not say who sent a signal, but a Ctrl-C ends the witness
 * too, and a SIGINT that was sent to this process alone does not.
 */
export interface Witness {
  /** Whether it is already known to have seen a Ctrl-C. */
  hasSeen(): boolean;
  /** Ends it, and says whether it saw a Ctrl-C first. */
  dismiss(): Promise<boolean>;
}

/** It is not started by the runner, whose defaults and fakes are for the user's commands. */
export function startWitness(): Witness {
  const { spawn } = process.getBuiltinModule('node:child_process');
  const child = spawn('/bin/sh', ['-c', "trap '' QUIT; read -r nothing", 'brood-witness'], {
    cwd: '/',
    env: {},
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const verdict = new Promise<boolean>((resolve) => {
    child.on('exit', (_, signal) => resolve(signal === 'SIGINT'));
    // With no witness, the likelier sender is taken for the true one.
    child.on('error', () => resolve(true));
  });
  // There is no stream if descriptors ran out.
  const lifeline = child.stdin as Socket | undefined;
  lifeline?.on('error', () => {}).unref();
  child.unref();
  return {
    hasSeen: () => child.signalCode === 'SIGINT' || (child.pid !== undefined && isZombie(child.pid)),
    dismiss() {
      child.ref();
      if (child.pid !== undefined) child.kill('SIGCONT');
      lifeline?.destroy();
      return verdict;
    },
  };
}
