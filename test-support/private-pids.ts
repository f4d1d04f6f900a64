import { writeFileSync } from 'node:fs';

/** Runs the words after it in a pid namespace and a mount namespace of their own, under an init that reaps. */
export const PRIVATE_PIDS = [
  ...['unshare', '--pid', '--fork', '--kill-child', '--mount-proc'],
  ...['setsid', '--wait', 'bash', '-c', '"$@"; exit', 'init'],
] as const;

/** Gives `pid`, if it is free, to the next process that starts in this namespace, as a wrap-around would. */
export function handOutNext(pid: number): void {
  writeFileSync('/proc/sys/kernel/ns_last_pid', String(pid - 1));
}
