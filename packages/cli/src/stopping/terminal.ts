/** Whether this process has a controlling terminal, even if its streams are redirected. */
export function hasTerminal(): boolean {
  const { closeSync, constants, openSync } = process.getBuiltinModule('node:fs');
  try {
    closeSync(openSync('/dev/tty', constants.O_RDONLY | constants.O_NONBLOCK));
    return true;
  } catch {
    return false;
  }
}

/**
 * Makes SIGINT the way in which this process ends, if it comes to end with 130. A shell goes on with its script
 * after Ctrl-C unless its command died by the signal.
 */
export function dieByCtrlC(): void {
  process.on('exit', function die(code) {
    if (code !== 130) return;
    const listeners = process.listeners('exit');
    for (const later of listeners.slice(listeners.indexOf(die) + 1)) later.call(process, code);
    // Node does this itself only when it exits.
    if (process.getBuiltinModule('node:tty').isatty(0) && process.stdin.isRaw)
      process.stdin.setRawMode(false);
    process.removeAllListeners('SIGINT').kill(process.pid, 'SIGINT');
  });
}
