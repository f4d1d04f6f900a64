/**
 * Signals a process, or with a negative target a group. Returns false if it is gone or not ours to signal.
 * Signal 0 only tests that. To kill(2), 0 and -1 mean whole sets of processes, and 1 is init.
 */
export function sendSignal(target: number, signal: NodeJS.Signals | 0): boolean {
  if (!Number.isInteger(target) || Math.abs(target) <= 1 || Math.abs(target) === process.pid) return false;
  // Windows has no groups, and would take the number for a pid.
  if (target < 0 && process.platform === 'win32') return false;
  try {
    return process.kill(target, signal);
  } catch (error) {
    // Windows has few signals, and each of them is fatal.
    return (error as NodeJS.ErrnoException).code === 'ENOSYS' && sendSignal(target, 'SIGKILL');
  }
}
